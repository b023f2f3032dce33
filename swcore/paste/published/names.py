"""A short name for each result: a row's label, or what a sentence is about."""

import re
from collections import Counter
from dataclasses import replace

from swcore.paste.headings import NUMBERED
from swcore.paste.published.context import Context
from swcore.paste.published.publication import Result
from swcore.paste.published.scale_words import Term
from swcore.paste.published.sentences import VERB

_COUNTS = re.compile(r"(?: (?:\d[\d,]*/\d[\d,]*|\d[\d,]* ?\(\d[\d.,]* ?%?\)|\(\d[\d.,]* ?%?\)|[\d.]+%|vs\.?))$")
_TWO_COUNTS = re.compile(r"(?: \d{1,7}){2}$")
_PUNCTUATION = " \t\n,;:=([-•"

_ACTION = (
    r"\b(?:reduce[ds]?|increase[ds]|improve[ds]?|prolong(?:ed|s)?|lower(?:ed|s)|decrease[ds]|extended|shortened"
    r"|raised|revealed|prevented|delayed|slowed|declined|changed|not\sincrease|associated\swith|resulted\sin|led\sto|likely\sto)\b"
)
_VERB = re.compile(rf"{VERB}|{_ACTION}")
_SECTION = re.compile(r"(?i)^(?:(?:main )?(?:results?|findings)(?: and conclusions?)?\b[:.]? |[^:]{1,30}: (?=.{25}))")
# An opening phrase, up to its comma, that says when or in whom.
_SETTING = re.compile(
    r"(?i)^(?:(?:beyond|following|comparing|adjusting|within"
    r"|at|in|after|during|among|over|by|with|for|from|on|of|when|compared|as compared|based|according|using"
    r"|however|overall"
    r"|similarly|moreover|furthermore|finally|also|additionally|despite|although|while)\b(?:[^,]|,\d)*, )+"
)
_TIME = re.compile(r"(?i)^(?:at|after|by) (?:(?:week|month|day|year) \d+|\d+ (?:week|month|day|year)s?) ")
# Words before an endpoint's name that say how it was measured or how it changed.
_FILLER = re.compile(
    r"(?i)^(?:(?:the|an?|and|n?or|but|here|as|was|were|did|also|both|in|for|of|on|with|to|no|not|that|there|their|only|well"
    r"|whereas|while|mean|median|estimated|adjusted|least.squares|LS|annual(?:i[sz]ed)?|cumulative|key|including"
    r"|seen|found|observed|noted|report|receive|overall(?! survival| response)|unadjusted|largest|lowest"
    r"|highly|clinically|(?:statistically|significant|substantial)(?:ly)?"
    r"|greater|larger|smaller|lower|higher|longer|shorter|better"
    r"|fewer|more|less|reduced|increased|improved|similar|-?[\d.]+ ?%|\d[\d,]*(?= (?:of|patients|participants))"
    r"|(?:percent(?:age)? )?(?:changes?|reductions?|increases?|decreases?|improvements?|differences?)"
    r"(?: from baseline)?(?: (?:to|at) \w+ \d+)? (?:in|of)"
    r"|(?:risks?|rates?|incidence|odds|proportion|percentage|number) of|(?:patients|participants) (?:with|who had|who)"
    r"|(?:primary|secondary) (?:composite )?(?:end ?point|outcome)(?: of|,))(?: |$)|[,;:)\]] ?)+"
)
# Where an endpoint's name ends, and the arms or the numbers start.
_AFTER_NAME = re.compile(
    r"[,;:=]| (?:in(?! range| target| hospital)|with|than|compared|among|between|versus|vs?|by"
    r"|for (?:the|those|patients|participants)|over|during|after|when|which|that|relative|per"
    r"|at(?! (?:week|month|day|year) \d| \d+ (?:week|month|day|year))|from(?! (?:any|all|cardio|CV|\w+ causes))"
    r"|significantly|also|more|less|but|as)\b| -?\d+(?:\.\d|%| ?of\b| ?/)| (?:of|to|and|or|the|an?|above|below)$"
)
_PEOPLE = re.compile(r"(?i)(?:patients|participants|subjects|those|people|women|men|children|we|it|this|total|\d+)\b.*")
_NO_ENDPOINT = re.compile(
    r"(?i)(?:(?:these|this|its|between-group|treatment) )?(?:differences?|effects?|odds|rates?|[HOR]R"
    r"|risk|benefit|moderate|large|small|relative|posterior|subdistribution|(?:trial|study|we) \w+"
    r"|them|by|from|likely|intervention|treatment|associations?|changes?|corresponding.*"
    r"|(?:vs?|versus|compared|respectively)\b.*"
    r"|.*\b(?:groups?|arms?|patients|participants"
    r"|significance|analys[ie]s|(?:hazard|odds|risk|rate) ratios?))"
)
_QUALIFIER = re.compile(
    r"(?:[\w/%]+ ){0,2}?(?:(?:in|with|for|among|against) (?:the )?|(?=at ))"
    r"(?P<words>(?!and\b)[\w.-]+(?: (?!and\b|vs?\b|versus\b|compared\b|group|arm|as\b|than\b)[\w.-]+){0,2})"
)
_LONGEST_NAME = 45


def name_of(context: Context, term: Term | None, *, first: bool) -> str:
    """A result's name, or nothing. `term` states its scale, and `first` is whether it is its sentence's first."""
    if context.is_row:
        return _row_label(context.before, term)
    before = context.before
    named = term and re.match(r"(?s)\s(?:for|in|against|of)\s(.+)", before[term.end :])  # “hazard ratio for death”
    if named and (name := _noun_phrase(_VERB.split(_outside_brackets(named[1]))[0])):
        return name
    if first and context.earlier.strip() != before.strip():  # The numbers before it were no result.
        return _topic(context.earlier, first=True)
    return _topic(before[: term.start] if term and term.ends(before) else before, first=first)


def told_apart(members: list[tuple[Result, Context]]) -> list[Result]:
    """The results of a sentence. One without a name takes the one before, and then gets its scale, arm or time."""
    topics = []
    by_scale: Counter[tuple[str, str | None]] = Counter()
    topic = ""
    for result, _ in members:
        topic = result.name or topic
        topics.append(topic)
        by_scale[topic, result.scale] += 1
    counts = Counter(topics)
    stated_scales = Counter(topic for topic, scale in by_scale if scale)
    results = []
    for topic, (result, context) in zip(topics, members, strict=True):
        if not topic:  # As in “the hazard ratios were 0.8 (…) for death and …”.
            results.append(replace(result, name=_noun_phrase(_qualifier(context.after_estimate))))
            continue
        if counts[topic] == 1:
            qualifier = ""
        elif result.scale and by_scale[topic, result.scale] == 1:
            qualifier = result.scale if stated_scales[topic] > 1 else ""
        else:
            qualifier = _qualifier(context.after_estimate) or ("" if result.compares_arms else "one arm")
        results.append(replace(result, name=f"{topic}, {qualifier}" if qualifier else topic))
    return results


def with_distinct_names(results: list[Result]) -> list[Result]:
    """`results` with a number after each name that is empty or has come before, unless all are empty."""
    taken = {result.name for result in results}
    if taken <= {""}:
        return results
    uses: Counter[str] = Counter()
    renamed = []
    for j, result in enumerate(results, start=1):
        name = stem = result.name or f"Result {j}"
        if result.name and not uses[stem]:
            uses[stem] = 1
        else:
            while name in taken:
                uses[stem] += 1
                name = f"{stem} ({uses[stem]})"
        taken.add(name)
        renamed.append(replace(result, name=name))
    return renamed


def _row_label(before: str, term: Term | None) -> str:
    """The words before an estimate in a row, without its scale and the counts that a paper's table puts there."""
    if term and term.ends(before):
        kept = before[: term.start]
        # “Waist-to-hip ratio, difference” loses its last word, but “Weight change” and “Mean difference” do not.
        if term.scale != "difference" or re.search(r"[,;:(\[\t]", kept):
            before = re.sub(r"[,;:(\[\t][a-zA-Z -]{0,30}$", "", kept) if re.search(r"[,;:(\[]", kept) else kept
    first, *others = before.rstrip(_PUNCTUATION).split("\t")
    name = " ".join([first, *(cell for cell in others if re.search(r"[^\W\d]{2}", cell))])
    while not others and (counts := _COUNTS.search(name)):
        name = name[: counts.start()]
    counts = None if others else _TWO_COUNTS.search(name)
    if counts and not re.search(f"{NUMBERED}$", name[: counts.start()]):
        name = name[: counts.start()]
    if name.count("(") > name.count(")"):
        name = name[: name.rindex("(")]
    return name.strip(" ,;:•")


def _topic(before: str, *, first: bool) -> str:
    """The endpoint that the words `before` an estimate speak of, or nothing if they name none.

    They go back to the start of the sentence for its `first` result, and else to the result before.
    """
    words = _outside_brackets(before)
    if not first:  # The words up to a conjunction still belong to the result before.
        words = "".join(re.split(r"[,;] |\b(?:and|but|whereas|while)\b", words, maxsplit=1)[1:])
    clauses = re.split(r"; |, (?:and|but|whereas|while) ", _SECTION.sub("", words) if first else words)
    return next(filter(None, map(_clause_topic, reversed(clauses))), "")


def _qualifier(after: str) -> str:
    """The arm or the time that follows a result, as in “… with placebo” or “… at 12 months”."""
    found = _QUALIFIER.match(" ".join(after.split()))
    return found["words"].rstrip(".") if found else ""


def _outside_brackets(words: str) -> str:
    """`words` without what stands in brackets, whether or not these open and close within them."""
    outside: list[str] = []
    depth = 0
    for sign in words:
        if sign in "([":
            depth += 1
        elif sign in ")]" and depth:
            depth -= 1
        elif sign in ")]":
            outside = []
        elif not depth:
            outside.append(sign)
    return " ".join("".join(outside).split()).replace(" ,", ",") + " "


def _clause_topic(clause: str) -> str:
    """The object of “the drug reduced …” or “patients had …”, or else the subject, as in “… was longer”."""
    clause = _TIME.sub("", _SETTING.sub("", clause.strip()))
    subject, *rest = _VERB.split(clause)
    action = re.search(rf"(?<!was )(?<!were ){_ACTION} (?!by\b|from\b|in\b|with\b|to\b|more\b|-?\d)(.+)", clause)
    passive = re.search(r"\b(?:was|were) (?:\w+ly )?(?:reduced|increased|improved|prolonged|decreased)", clause)
    if action and not passive and (name := _noun_phrase(_VERB.split(action[1])[0])):
        return name
    return next(filter(None, map(_noun_phrase, [subject, *rest[-1:]])), "")


def _noun_phrase(words: str) -> str:
    """The first words that name something, at most as many as fit a table's cell."""
    name = _AFTER_NAME.split(_FILLER.sub("", words.strip()))[0].strip(" .-")
    if _PEOPLE.fullmatch(name) and not re.match(r"\d+-", name):
        return ""
    if not re.search(r"[^\W\d]{2}", name) or _NO_ENDPOINT.fullmatch(name):
        return ""
    if len(name) > _LONGEST_NAME:
        name = re.sub(r"(?: (?:of|or|and|the|to|from|an?))+$", "", name[: _LONGEST_NAME + 1].rpartition(" ")[0])
    return name[:1].upper() + name[1:] if name.partition(" ")[0].islower() else name

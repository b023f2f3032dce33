"""Reading a published text: find each result's numbers, and then take the rest from the words around them."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from swcore.common.messages import InputError, counted, shown
from swcore.common.numerals import Mark, canonical
from swcore.paste.cell_grid import decimal_mark, refuse_spaced_thousands, skipped
from swcore.paste.headings import NUMBERED
from swcore.paste.published import measure, names
from swcore.paste.published.context import REACH, Context, contexts_of
from swcore.paste.published.levels import PERCENT, with_level_checked, with_levels
from swcore.paste.published.publication import Publication, Result, Unread
from swcore.paste.published.pvalues import pvalue_of
from swcore.paste.published.scanner import STANDARD_ERROR, Numbers, digits_of, find_errors, find_intervals, likely_mark
from swcore.paste.published.sentences import is_list_of_results, is_prose, unwrapped, with_plain_signs

_NUMBER_NEEDED = re.compile(r"(?:\bNN[TH][BH]?\b|(?i:numbers?[-\s]needed[-\s]to))[^\d;]{0,50}\Z")
# The numbers that a heading may hold, such as “95%”, “N=1,767” or “Week 26”, and those that only a row holds.
_HEADING_NUMBERS = re.compile(rf"\b[nN] ?= ?[\d,]+|\b\d\d(?:[.,]\d{{1,3}})? ?%|{NUMBERED} \d+\b(?![.,]\d)")
_ROW_NUMBER = re.compile(r"\d[.,]\d|(?:^|\s)-?\d+(?:\t|$| ?[(\[]-?\d)")


class _Fault(InputError):
    """What is wrong with one result, as the rest of a sentence that starts by quoting it."""


def read_published(text: str) -> Publication | None:
    """The results in `text`, if it gives any estimate with its interval or its standard error.

    In sentences, a result that cannot be used is left out, and named. In a list, it is an error.
    """
    printed = unwrapped(text)
    text = with_plain_signs(printed)
    intervals = find_intervals(text)
    found = intervals or find_errors(text, named=True) or _with_spreads(text)
    if not found:
        return None
    # A standard error among the remarks of a model's output is no result, so only sentences may hold one in passing.
    as_list = is_list_of_results(text, [numbers.span for numbers in found]) or not (intervals or is_prose(text))
    contexts, other_lines = contexts_of(text, found, as_list=as_list)
    mark, notes = _list_notation(found, other_lines) if as_list else (likely_mark(text), _errors_note(text, intervals))

    results, unread = _read_all(contexts, printed, mark)
    if unread and (as_list or not results):
        raise InputError(unread[0].reason)
    if not results:
        return None
    checked = tuple(with_level_checked(result, text) for result in with_levels(results, text))
    return Publication(printed, checked, tuple(unread), notes)


def has_announced_interval(text: str) -> bool:
    """Whether `text` has an estimate whose limits follow words such as “95% CI”."""
    return any(numbers.label and numbers.estimate for numbers in find_intervals(with_plain_signs(unwrapped(text))))


def _with_spreads(text: str) -> list[Numbers]:
    """Results such as 1.16 ± 0.15 or 1.16 (0.15), which need a heading that calls the second number an SE."""
    found = find_errors(text, named=False)
    for numbers in found:
        heading = text[max(found[0].span.start - REACH, 0) : found[0].span.start]
        words = text[numbers.span.start : numbers.span.stop]
        if "SD" in words or not re.search(STANDARD_ERROR, heading, re.IGNORECASE):
            raise InputError(
                f"The text gives no confidence interval, and in {shown(words)}, {numbers.error} could be a standard "
                "error, a standard deviation or a percentage. If it is the standard error, write it as in "
                "1.16 (SE 0.15), or add the heading “Estimate (SE)”."
            )
    return found


def _errors_note(text: str, intervals: list[Numbers]) -> tuple[str, ...]:
    """The note on estimates that have only a standard error, where others have an interval."""
    taken = {place for numbers in intervals for place in numbers.span}
    count = sum(taken.isdisjoint(numbers.span) for numbers in find_errors(text, named=True))
    return (f"{counted(count, 'estimate')} with only a standard error skipped",) if intervals and count else ()


def _list_notation(found: list[Numbers], other_lines: list[str]) -> tuple[Mark | None, tuple[str, ...]]:
    """The decimal mark of a list, and its notes. A line with numbers but no result is never taken for a heading."""
    for line in other_lines:
        if found[0].lower and find_errors(line, named=True):
            raise InputError(
                f"The line {shown(line)} has a standard error, but others have an interval. Give all rows in one "
                "form, or paste one kind and type the other."
            )
        if _ROW_NUMBER.search(_HEADING_NUMBERS.sub("", line)):
            raise InputError(
                f"The line {shown(line)} is not a whole result like the others. Write it on one line, as in "
                "Kidney 0.76 (0.66 to 0.88), or remove it."
            )
    cells = [cell for numbers in found for cell in (numbers.estimate, numbers.lower, numbers.upper, numbers.error)]
    mark, notes = decimal_mark(list(map(digits_of, cells)))
    return mark, (*skipped(other_lines), *notes)


def _read_all(contexts: list[Context], printed: str, mark: Mark | None) -> tuple[list[Result], list[Unread]]:
    """Each result with its scale, its p-value and its name, and those that cannot be used."""
    results, unread = [], []
    for _, sentence in groupby(contexts, key=lambda context: context.sentence):
        members: list[tuple[Result, Context]] = []
        for context in sentence:
            if not _is_meant_as_result(context):
                continue
            span = context.numbers.span
            try:
                refuse_spaced_thousands(printed[max(span.start - 4, 0) : span.start + len(context.numbers.estimate)])
                result = _with_words(_with_numbers(context, mark), context, members)
                _refuse_impossible(result)
            except _Fault as fault:
                unread.append(Unread(span, f"In {_quoted(printed, span)}, {fault}."))
            except InputError as problem:
                unread.append(Unread(span, str(problem)))
            else:
                members.append((result, context))
        results += names.told_apart(_with_arms_marked(members))
    return names.with_distinct_names(results), unread


def _quoted(printed: str, span: range) -> str:
    """A result on one line, with the bracket that closes its interval."""
    words = " ".join(printed[span.start : span.stop].split())
    for opening, closing in (("[", "]"), ("(", ")")):
        words += closing * (words.count(opening) - words.count(closing))
    return shown(words)


def _is_meant_as_result(context: Context) -> bool:
    """Whether limits in a sentence are a confidence interval, rather than quartiles, a range or a list of doses."""
    numbers = context.numbers
    if numbers.label or not numbers.lower or context.is_row or context.direct_term:
        return True
    called = context.limits_called
    if called == "range" or (context.is_descriptive and not called):
        return False
    try:
        _refuse_impossible(_with_numbers(context, likely_mark(context.inside)))
    except InputError:
        return called == "interval" and bool(numbers.fault or ("." in numbers.estimate and "." in numbers.lower))
    return True


def _with_numbers(context: Context, mark: Mark | None) -> Result:
    numbers = context.numbers
    if numbers.fault:
        raise _Fault(numbers.fault)
    if _NUMBER_NEEDED.search(context.before):
        raise _Fault("a number needed to treat or harm cannot be tested. Use the risk difference that it comes from")
    if context.is_row and numbers.lower and not numbers.label and context.limits_called == "range":
        raise _Fault("the limits are quartiles or a range. Paste the estimate with its confidence interval")

    def number(cell: str) -> Decimal:
        return Decimal(canonical(digits_of(cell), f"A number in {shown(context.inside)}", mark))

    percent = bool(re.match(rf"{PERCENT}(?!age|\s?-?(?:point|unit))", context.after_estimate))
    error = number(numbers.error) if numbers.error else None
    result = Result(numbers.span, "", number(numbers.estimate), error=error, percent=percent, level=numbers.level)
    if not numbers.lower:
        return result
    lower, upper = number(numbers.lower), number(numbers.upper)
    if not context.is_row and upper < result.estimate < lower:
        return replace(result, limits=(upper, lower), warnings=("The higher limit is printed first. Check the signs.",))
    return replace(result, limits=(lower, upper))


def _refuse_impossible(result: Result) -> None:
    if result.error is not None and result.error <= 0:
        raise _Fault("the standard error is not above 0. Enter more digits")
    if result.is_ratio and not result.limits:
        raise _Fault(
            "the standard error could be that of the ratio or of its logarithm. Give the ratio with its interval, "
            "or the log ratio with its standard error"
        )
    if not result.limits:
        return
    lower, upper = map(float, result.limits)
    check = "Check the numbers, their signs and their order"
    if lower >= upper:
        raise _Fault(f"the lower limit is not below the upper one. {check}")
    if not lower <= float(result.estimate) <= upper:
        raise _Fault(f"the estimate lies outside its interval. {check}")
    if result.scale == "reduction" and min(result.values) <= 0:
        raise _Fault("the reduction reaches 100%, so its ratio has no logarithm. Use the published p-value")
    if result.is_ratio and min(result.values) <= 0:
        raise _Fault("the ratio or its lower limit is not above 0. Enter more digits, or use the published p-value")


def _with_words(result: Result, context: Context, earlier: list[tuple[Result, Context]]) -> Result:
    """`result` with what the words around it say. The `earlier` results are those of the same sentence."""
    # What is said inside a bracket does not continue outside it.
    previous = next((other for other, around in earlier[:-3:-1] if around.depth <= context.depth), None)
    term = measure.stated_term(result, context)
    scale = term.scale if term else measure.implied_scale(result, context, previous)
    if scale == "ratio" and "," in context.numbers.estimate and result.estimate >= 1000:
        raise _Fault("the comma could mark decimals or thousands. Write the ratio with a decimal point")
    name = names.name_of(context, term, first=not earlier)
    result = replace(result, name=name, scale=scale, pvalue=pvalue_of(context))
    is_stated_ratio = scale == "ratio" and context.direct_term
    return replace(
        result,
        is_fall=result.estimate > 0 and not is_stated_ratio and measure.is_fall(context, previous),
        may_be_relative=measure.may_be_relative(result, context, previous),
        warnings=(*result.warnings, *_cautions(result, context)),
    )


def _cautions(result: Result, context: Context) -> list[str]:
    """What the words say that the numbers do not show."""
    found = []
    label = context.numbers.label
    if re.search(r"(?i)credib|CrI|HPD|bayesian", label):
        found.append("This is a credible interval. It is treated as a confidence interval, which it may not be.")
    if re.search(r"(?i)multiplicity|simultaneous|repeated|bonferroni|dunnett", label):
        found.append("The interval is already widened for multiplicity, so it overstates the standard error.")
    if rival := context.numbers.rival:
        found.append(f"The interval may belong to {rival} instead. Check which number is the estimate.")
    whole_numbers = all(value == int(value) for value in result.printed)
    is_announced = label or result.scale or context.is_row or context.limits_called
    if result.limits and not is_announced and (whole_numbers or not context.is_in_brackets):
        found.append("The text does not call these limits a confidence interval. They may be a range.")
    return found


def _with_arms_marked(members: list[tuple[Result, Context]]) -> list[tuple[Result, Context]]:
    """The results of one sentence, with those marked that seem to describe one arm."""
    has_comparison = any(result.scale for result, _ in members)
    # As in “the rates were 4.1 (…) and 5.6 (…) (rate ratio …)”.
    plain = [result for result, context in members if not (result.scale or result.is_fall or context.is_in_brackets)]
    pair = plain if len(plain) == 2 and members[-1][0].scale else []
    marked = []
    for result, context in members:
        described = context.describes_one_arm(beside_comparison=has_comparison)
        one_arm = not result.scale and (result in pair or described or measure.is_proportion(result, context))
        marked.append((replace(result, compares_arms=not one_arm), context))
    return marked

"""A program written against release 3d31764. It uses every public name, argument and member, and returns the results.

Results under "exact" have closed forms or come from quadrature. Those under "sampled" carry a stated numerical error.
"""

import dataclasses
import io
from pathlib import Path

import numpy as np
import pandas as pd

import swcore
from swcore import (
    Analysis,
    Assumptions,
    Design,
    Difference,
    Estimates,
    InputError,
    Plan,
    TerminalScore,
    TerminalTrial,
    closed_power,
    closed_test,
    estimate_effects,
    intersection_power,
    intersection_test,
    optimal_weights,
    read_table,
    sample_size,
    simulate_power,
)

HERE = Path(__file__).parent
NAMES = ["HbA1c", "Hypoglycaemia", "Quality of life"]
VCOV = [[0.0144, 0.00108, -0.084], [0.00108, 0.0009, -0.006], [-0.084, -0.006, 4.0]]
TESTS = ["signed_wald", "min_p", "bonferroni"]


def members(value, names):
    return {name: getattr(value, name) for name in names.split()}


def refuses(call):
    try:
        call()
    except InputError as problem:
        return isinstance(problem, ValueError)
    return False


def estimates():
    return Estimates(theta=[-0.31, 0.012, 2.4], vcov=VCOV, names=NAMES, notes=["A note."], n=400)


def plan():
    return Plan("signed_wald", [2, 1, 1], [0, 0.08, 0], ["lower", "lower", "higher"], 0.025)


def design():
    correlations = [[1, 0.3], [0.3, 1]]
    return Design.from_outcomes(
        effects=[5, 0.3], sd=[15, 1.2], correlations=correlations, allocation=2, names=["a", "b"]
    )


def inputs():
    of_estimates = "theta vcov names notes n standard_errors correlation"
    of_plan = "test weights margins direction alpha"
    influence = [[1, 2], [-1, 0.5], [2, -1], [-2, -1.5]]
    labelled = Plan(weights=pd.Series([0.9, 0.1], ["b", "a"]))
    by_keyword = Plan(test="min_p", weights=None, margins=0.1, direction="lower", alpha=0.05)
    assumed = Assumptions(design=design(), plan=Plan(), n=400, power=0.8, success=(1,), allocation=2)
    return {
        "exact": {
            "estimates": members(estimates(), of_estimates),
            "positional": members(Estimates([1, 2], [[1, 0], [0, 4]], ["x", "y"]), of_estimates),
            "series": Estimates(pd.Series([1.0, 2.0], ["p", "q"]), np.eye(2)).names,
            "sigma": members(
                Estimates.from_sigma(theta=[1, 2], sigma=[[4, 1], [1, 9]], n=50, names=None), of_estimates
            ),
            "influence": members(Estimates.from_influence(theta=[1, 2], influence=influence, names=None), of_estimates),
            "equal": [estimates() == estimates(), hash(plan()) == hash(plan()), design() == design()],
            "plan": members(plan(), of_plan),
            "keywords": members(by_keyword, of_plan),
            "default": members(Plan(), of_plan),
            "with_test": members(plan().with_test(test="bonferroni"), of_plan),
            "with_weights": [plan().with_weights(weights=[1, 1, 2]).weights, plan().with_weights(None).weights],
            "replace": members(dataclasses.replace(plan(), alpha=0.01), of_plan),
            "asdict": Plan(**dataclasses.asdict(plan())) == plan(),
            "for": [
                Plan().weights_for(count=4),
                by_keyword.margins_for(count=2),
                plan().signs_for(count=3),
                by_keyword.directions_for(count=2),
            ],
            "checks": [
                plan().check_count(count=3),
                labelled.check_order(names=["b", "a"]),
                refuses(lambda: plan().check_count(2)),
                refuses(lambda: labelled.check_order(["a", "b"])),
                refuses(lambda: labelled.with_test("min_p").check_order(["a", "b"])),
                refuses(lambda: Plan(alpha=2.5)),
            ],
            "design": members(design(), "effects sigma names notes correlation"),
            "plain design": members(Design(effects=[1], sigma=[[4]], names=["e"], notes=["N."]), "sigma names notes"),
            "assumptions": members(assumed, "n power success allocation"),
            "assumed": [assumed.design == design(), assumed.plan == Plan()],
        }
    }


def testing():
    exact, sampled, fractions = {}, {}, []
    of_intersection = "members names weights statistic pvalue notes rejected borderline"
    for test in TESTS:
        result = closed_test(estimates=estimates(), plan=plan().with_test(test), progress=fractions.append)
        overall = intersection_test(estimates=estimates(), plan=plan().with_test(test), progress=fractions.append)
        frame, every = result.to_frame(), result.intersections_frame()
        columns = [
            "estimate",
            "standard_error",
            "margin",
            "direction",
            "weight",
            "z",
            "raw_pvalue",
            "adjusted_pvalue",
            "rejected",
        ]
        exact[test] = {
            **members(result, "names z correlation notes blocking raw_pvalues adjusted_pvalues rejected"),
            "inputs": [result.estimates == estimates(), result.plan.test, overall.plan.test],
            "intersections": [members(own, of_intersection) for own in result.intersections.values()],
            "keys": list(result.intersections),
            "overall": members(overall, of_intersection),
            "small error": overall.pvalue_error < 1e-4 * overall.pvalue,
            "hardest": result.hardest(key=(1,), count=2),
            "state": [result.state(key=key) for key in result.intersections],
            "non_consonant": result.non_consonant(),
            "critical": [result.critical_value(key=key) for key in result.intersections],
            "intervals": result.unadjusted_intervals(),
            "conclusion": result.conclusion(),
            "frame": [list(frame.index), frame[columns].to_numpy()],
            "every": [list(every.index), every[["size", "statistic", "pvalue", "state", "borderline"]].to_numpy()],
            "printed": [NAMES[0] in str(result), NAMES[0] in str(overall), "pvalue_error" in every],
        }
        corr = 0.5 ** np.abs(np.subtract.outer(range(5), range(5)))
        five = Estimates([2.9, 2.4, 1.1, 2.2, 0.3], corr)
        sampled[test] = closed_test(five, Plan(test, [3, 1, 1, 2, 0])).adjusted_pvalues
        gate = closed_test(Estimates([2.5, 1.0, 2.6], corr[:3, :3]), Plan(test, [1, 0, 0]))
        exact[f"{test} with zero weights"] = gate.adjusted_pvalues
    exact["non-consonant"] = closed_test(Estimates([1.8, 1.8], np.eye(2))).non_consonant()
    exact["progress"] = fractions[-1]
    return {"exact": exact, "sampled": sampled}


def planning():
    ignore = lambda _done: None  # noqa: E731
    weighted = Plan(weights=[0.6, 0.4])
    power = closed_power(design=design(), n=400, plan=weighted, progress=ignore)
    best = optimal_weights(design=design(), n=400, plan=Plan(), success="any", progress=ignore)
    trial = TerminalTrial(
        n=1000, mean=40, sd=15, hazard=0.07, landmark=2, penalty=15, hazard_effect=-0.018, score_effect=2.7
    )
    simulated = simulate_power(trial=trial, plan=Plan(weights=[1, 2, 2]), trials=2000, seed=3, progress=ignore)
    return {
        "exact": {
            "power": members(power, "names n notes"),
            "errors": [power.error < 0.002, best.error < 0.002],
            "pair": [intersection_power(design=design(), n=400, plan=Plan(test), progress=ignore) for test in TESTS],
            "one": sample_size(Design([0.5], [[4]])),
            "best": members(best, "names success matter"),
            "shapes": [best.tried.shape[1], len(best.tried) == len(best.tried_power), best.plateau.shape],
            "sentence": isinstance(best.conclusion(), str),
            "trial": members(trial, "n mean sd hazard landmark penalty hazard_effect score_effect"),
            "true design": members(trial.design(), "effects sigma names"),
            "draw": trial.draw(trials=2, rng=np.random.default_rng(1)),
            "simulated": members(simulated, "names n error notes trials degenerate true_nulls each any all expected"),
            "rates": [simulated.intersection_rate(members=(0, 2)), simulated.familywise_error, simulated.of((1, 2))],
            "interval": simulated.interval(rate=0.3, level=0.9),
        },
        "sampled": {
            "power": members(power, "each any all expected"),
            "of": [power.of(members=(1,)), power.for_success(success="any")],
            "three": intersection_power(trial.design(), 1000),
            "sizes": [
                sample_size(design=design(), plan=weighted.with_test(test), power=0.8, success=success, progress=ignore)
                for test in TESTS
                for success in ("all", "any", "expected", (1,))
            ],
            "best": members(best, "power equal_power"),
            "at the best weights": closed_power(design(), 400, Plan(weights=best.weights)).any,
        },
    }


def subject_data():
    source = HERE / "trial_3d31764.csv"
    table = read_table(source=source, sheet=None, decimal=",", encoding="cp1252")
    difference = Difference(column="response", adjust=["age", "site"], event="Oui", name="Réponse")
    terminal = TerminalScore(event="status", score="score", penalty=15, event_value="dead")
    effects = estimate_effects(
        table=table,
        arm="arm",
        control="Placebo",
        endpoints=[terminal, difference, Difference("pain", "age")],
        treated="High",
        subject="number",
    )
    two = table[table.arm != "Low"]
    plain = estimate_effects(two, arm="arm", control="Placebo", endpoints=[Difference("pain")], subject=False)
    return {
        "exact": {
            "table": [table.shape, list(table.columns), table.score.sum(), table.index[0]],
            "open file": read_table(io.BytesIO(source.read_bytes())).equals(table),
            "difference": members(difference, "column adjust event name names"),
            "terminal": members(terminal, "event score penalty event_value names"),
            "positional": TerminalScore("death", "eGFR", 15).names,
            "effects": members(effects, "theta vcov names n"),
            "plain": members(plain, "theta vcov names n"),
        }
    }


def saving(folder):
    assumed = Assumptions(design(), Plan("min_p", [3, 1]), n=400, power=0.8, success=(1,), allocation=2)
    analysis = Analysis(estimates=estimates(), plan=plan(), notes="Primary <analysis>", assumptions=assumed)
    analysis.save(path=folder / "analysis.json")
    released = Analysis.load(path=HERE / "analysis_3d31764.json")
    report = analysis.report(progress=lambda _done: None)
    return {
        "exact": {
            "round trips": [
                Analysis.load(str(folder / "analysis.json")) == analysis,
                Analysis.from_json(text=analysis.to_json()) == analysis,
                Analysis.from_json(analysis.to_json().encode()) == analysis,
            ],
            "the released file": [released == analysis, released.notes, released.assumptions == assumed],
            "its result": closed_test(released.estimates, released.plan).adjusted_pvalues,
            "report": [report.startswith("<!doctype html>"), "Primary &lt;analysis&gt;" in report, NAMES[1] in report],
            "version": isinstance(swcore.__version__, str),
        }
    }

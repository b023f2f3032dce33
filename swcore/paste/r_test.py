"""The estimate and the interval that R's t.test() and similar tests print."""

import re
from dataclasses import replace

from swcore.common.arrays import read_only
from swcore.common.messages import InputError
from swcore.paste.found import PastedEstimates
from swcore.paste.headings import Role, role_of, stated_level
from swcore.paste.result_columns import checked, estimates_in


def r_test_estimates(text: str) -> PastedEstimates | None:
    """The result of the one test in `text`, if it holds any."""
    pattern = r"^(\d\d[\d.]* percent confidence) interval:\n *(\S+) +(\S+) *\n+sample estimates:\n(.*)\n(.*)"
    tests = re.findall(pattern, text, re.MULTILINE)
    if not tests:
        return None
    if len(tests) > 1:
        raise InputError(f"The text holds {len(tests)} tests. Write each on one line, as in Pain 1.2 (0.4 to 2.0).")
    level, lower, upper, heading, printed = tests[0]
    estimates = printed.split()
    if re.search(r"true .{1,200} is (less|greater) than", text) or len(estimates) not in (1, 2):
        raise InputError("The test has no two-sided interval for one effect. Run it as two-sided, and paste it again.")
    found = estimates_in({Role.ESTIMATE: estimates, Role.LOWER: [lower], Role.UPPER: [upper]})
    note = "R test"
    if found.theta is not None and found.count == 2:
        found = replace(found, theta=read_only(found.theta[:1] - found.theta[1:]))
        note = "R test, with the first group minus the second"
    ratio = (True,) if role_of(heading) == Role.RATIO else None
    return checked(replace(found, level=stated_level(level), ratio=ratio, notes=(note,)))

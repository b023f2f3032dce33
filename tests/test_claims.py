import pytest

from tests import claims_design, claims_estimators, claims_graphs  # noqa: F401 (adds its claims)
from tests.claims import CLAIMS


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.__name__)
def test_claim(claim):
    for evidence in claim(effort=1):
        assert evidence.gaps, evidence.claim
        assert all(gap <= evidence.limit for gap in evidence.gaps), (evidence.claim, max(evidence.gaps))

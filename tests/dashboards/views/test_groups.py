"""The finding on groups holds for all of them, and not only for those in the chart."""

from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.units import groups
from support.ledger_cases import ledger_of


def test_the_lowest_group_is_found_among_all(tmp_path):
    # One type has 30 h from one failure, so a high upper bound; 16 have 35 h; one never fails.
    rows = ["N,new,2024-01,30,1", *(f"G{n},good,2024-01,700,0" for n in range(9))]
    rows += [f"U{n},T{n},2024-01,700,20" for n in range(16)]
    ledger = ledger_of(tmp_path, totals="\n".join(["unit,type,month,hours,failures", *rows]))
    with ledger.published() as warehouse:
        by_type, by_unit = groups.sections(Report(warehouse.connection))
    assert by_type.finding.startswith("“new” has the lowest MTBF, 30\u00a0h")
    assert by_type.finding.endswith("clearly below 1 of the 17 others.")
    assert by_unit.finding.startswith("“N” has the lowest MTBF, 30\u00a0h")

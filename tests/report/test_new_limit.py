"""The page shows a plant's limit even if nobody has told the report about it."""

from denox.files import read_fleet
from denox.report.html.sections import plants
from denox.report.page import report_page
from tests.report.reading import words_of


def test_a_limit_that_the_page_does_not_know_is_listed_by_name(embedded, cases, monkeypatch):
    fleet = read_fleet(cases / "one-plant")
    response = embedded.evaluate(fleet)
    assert "must remove 75 % · next" in words_of(report_page(embedded, fleet, response))
    monkeypatch.setattr(plants, "KNOWN_LIMITS", plants.KNOWN_LIMITS - {"max_slip_ppm"})
    assert "must remove 75 % · max_slip_ppm is 4 · " in words_of(
        report_page(embedded, fleet, response)
    )

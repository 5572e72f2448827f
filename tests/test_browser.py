"""That each browser would notice a fault, and can do what the tests of pages ask of it."""

from browser import PHONE
from mtflow.pages.markup import page

SAVE = "<a download='rows.csv' href='data:text/csv,x%0A7%0A'>Save</a>"


def test_a_browser_notices_faults_saves_a_file_and_goes_back(each_browser, tmp_path):
    faulty, sound = tmp_path / "faulty.html", tmp_path / "sound.html"
    faulty.write_text(page("Faulty", "<img src='absent.png'><script>nothing()</script>"))
    sound.write_text(page("Sound", SAVE))
    assert each_browser.open(sound, PHONE).value("innerWidth") == PHONE[0]
    each_browser.find("a").click()
    assert each_browser.saved("rows.csv")["x"].tolist() == [7]
    assert each_browser.faults() == []
    faults = each_browser.open(faulty).back().faults()
    assert each_browser.texts("h1") == ["Sound"]
    assert any("absent.png" in fault for fault in faults)
    assert any("nothing is not defined" in fault for fault in faults)

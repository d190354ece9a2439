import base64
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from app.report import distributions, generations
from app.report.page import Origin, write_page
from app.report.style import DATA, MODEL, to_svg
from app.report.trees import by_size
from tests.core.checking.helpers import compared, drawn
from tests.realdata import ROOT

NAME = '<script>alert("x")</script> $\\frac{$ {{ 7 * 7 }} & 変電所'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def figures(self):
        return [base64.b64decode(link.split(",")[1]) for link in self.links if "svg" in link[:20]]


def origin(text="plain"):
    return Origin("1.0", "0" * 32, None, 1, 0, [f"file {text}", "\udcff"], [f"warning {text}"])


@pytest.fixture(scope="module")
def comparison():
    return compared(drawn("brazil-lv", 40), names=[NAME] * 40)


@pytest.fixture(scope="module")
def html(comparison):
    return write_page(comparison, origin(NAME))


def test_the_report_is_one_file_with_no_script(html):
    page = Page(html)
    assert not {"script", "iframe", "object", "a"} & set(page.tags)
    assert all(link.startswith("data:") for link in page.links)
    assert "url(" not in html
    assert len(page.figures()) == page.tags.count("figure") == 8
    for svg in page.figures():
        elements = list(ElementTree.fromstring(svg).iter())
        links = [v for e in elements for name, v in e.attrib.items() if name.endswith("href")]
        assert links
        assert all(link.startswith("#") for link in links)


def test_names_stay_text(html):
    text = Page(html.encode().decode()).text
    for written in f"network “{NAME}”", f"file {NAME}", f"warning {NAME}":
        assert written in text


def test_the_report_holds_the_numbers(html, comparison):
    text = Page(html).text
    assert comparison.verdict in text
    assert all(f"{statistic.ks:.3f}" in text for statistic in comparison.statistics)
    assert html.count('class="rejected"') == sum(s.rejected for s in comparison.statistics) > 0


@pytest.mark.parametrize(
    ("networks", "runs"),
    [([[-1]], 1), ([list(range(-1, 6000)), [-1] + [0] * 3000], 50)],
    ids=["one vertex", "a path and a star"],
)
def test_odd_networks_are_drawn(networks, runs):
    page = Page(write_page(compared(networks, runs=runs), origin()))
    assert len(page.figures()) == 8
    assert not {"nan", "inf", "None"} & set(page.text.replace("None of", "").split())


def test_threads_and_a_users_settings_change_no_byte(comparison):
    def draw(_):
        return to_svg(lambda f: generations.draw_correlation(f, comparison.figures.generations), 2)

    alone = draw(0)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        with ThreadPoolExecutor(4) as pool:
            assert set(pool.map(draw, range(4))) == {alone}
        assert matplotlib.rcParams["font.size"] == 30


def lines(axes, colour):
    return [line for line in axes.lines if line.get_color() == colour]


def test_each_curve_is_drawn_in_its_own_colour(comparison):
    figure, ecdf = Figure(layout="constrained"), comparison.figures.ecdfs[1]
    distributions.draw_ecdfs(figure, [ecdf])
    for colour, cdf in (DATA, ecdf.data), (MODEL, ecdf.model):
        (line,) = lines(figure.axes[0], colour)
        assert line.get_xydata()[1:-1].T.tolist() == [ecdf.values, cdf]


@pytest.mark.parametrize(
    ("draw", "fields"),
    [
        (generations.draw_offspring_moments, ["offspring_mean", "offspring_variance"]),
        (generations.draw_vertices, ["vertices_mean", "vertices_variance"]),
        (generations.draw_correlation, ["correlation"]),
    ],
)
def test_each_panel_shows_its_own_estimates(comparison, draw, fields):
    figure, rows = Figure(layout="constrained"), comparison.figures.generations
    draw(figure, rows)
    for axes, field in zip(figure.axes, fields, strict=True):
        for colour, side in (DATA, "data"), (MODEL, "model"):
            points = dict(np.vstack([line.get_xydata() for line in lines(axes, colour)]))
            expected = [getattr(getattr(row, side), field).estimate for row in rows]
            np.testing.assert_equal(
                [points[n] for n in range(len(rows))], np.array(expected, float)
            )
            low, high = axes.get_ylim()
            assert all(low < value < high for value in expected if value is not None)


def test_siblings_are_drawn_from_the_largest():
    assert by_size([-1, 0, 0, 0, 2, 2, 3, 3, 3]).parents.tolist() == [-1, 0, 0, 0, 1, 1, 1, 2, 2]


def test_the_server_starts_without_matplotlib():
    code = "import sys, app.main, app.routers.check; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0

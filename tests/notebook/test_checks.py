import nbclient
import nbformat
import numpy as np
import pytest
import sympy as sp

import relmo.notebook as nb


@pytest.mark.parametrize(
    "row",
    [
        nb.Printed("cost", "109.609", 109.611),
        nb.Printed("cost", "1.0 2.0", [1.0, -2.0]),
        nb.Printed("cost", "2.5e-3", 2.7e-3),
        nb.Printed("cost", "1.0", np.nan),
        nb.Printed("cost", "200", 202.5, within="1%"),
        nb.Printed("cost", "< 1e-8", [0, -2e-8]),
        nb.Printed("cost", "1.0", 1.05, within=0.01),
        nb.Printed("cost", "105.5", 109.799, ours="109.797", cause="Rounding."),
        nb.Printed("cost", None, 39.76, ours="39.75"),
    ],
)
def test_a_value_that_moves_stops_the_table(row):
    with pytest.raises(AssertionError, match="Source: cost"):
        nb.compare("Source", row)


def test_a_known_difference_needs_its_cause_and_shows_it():
    with pytest.raises(ValueError, match="cause"):
        nb.compare("Source", nb.Printed("cost", "105.5", 109.797, ours="109.797"))
    table = nb.compare("Source", nb.Printed("cost", "105.5", 109.797, ours="109.797", cause="Rounding."))
    assert "differs (1)" in table.html and "(1) Rounding." in table.html


def test_a_stale_number_in_the_prose_is_caught():
    nb.quoted({"at −1,253.5 km": -1253.46})
    with pytest.raises(AssertionError, match=r"4\.29 km"):
        nb.quoted({"misses by 4.29 km": 4.296})


def test_a_wrong_equation_is_caught():
    x = sp.Symbol("x")
    with pytest.raises(AssertionError):
        nb.vanishes(sp.Matrix([0, sp.sin(x).diff(x) + sp.cos(x)]))


def test_text_stays_text_in_tables_and_captions():
    fig, _ = nb.figure()
    text = '"><script>'
    for output in (nb.table([text], [[text]], title=text), nb.show(fig, text, text)):
        assert "<script>" not in output.html


def test_a_stale_claim_is_a_note_in_a_readers_kernel_and_an_error_anywhere_else():
    claims = [
        "nb.holds(True, [True, False])",
        'nb.quoted({"4 km": 5})',
        'nb.compare("A", nb.Printed("x", "1.0", 3))',
        "nb.vanishes(sympy.Symbol('x'))",
    ]
    start = "import os, sympy, relmo.notebook as nb\nos.environ['RELMO_STRICT'] = ''"
    sources = [start, *claims, "os.environ['RELMO_BUILDING_BOOK'] = '1'", *claims]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    cells = nbclient.execute(notebook, allow_errors=True).cells
    assert all("relmo-stale" in cell.outputs[0].data["text/html"] for cell in cells[1:5])
    assert all(output.output_type != "error" for cell in cells[1:5] for output in cell.outputs)
    assert [cell.outputs[0].ename for cell in cells[6:]] == ["AssertionError"] * 4
    with pytest.raises(AssertionError, match="claim 2 of 2"):
        nb.holds(True, False)

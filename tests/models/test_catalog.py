"""The one list of models is whole, and what it drives follows it."""

import inspect
import pkgutil
from importlib import import_module

import pytest

import relmo
import relmo.models
from relmo.models.catalog import LISTINGS, MODELS
from relmo.models.linearization import Linearization
from relmo.notebook import GREY, line_style
from tests.cases import EVERY_MODEL, tilted

BASES = {Linearization}  # it is made from another model, and not from a target


def test_every_concrete_model_in_the_package_is_listed():
    found = set()
    for module in pkgutil.walk_packages(relmo.models.__path__, "relmo.models."):
        for _, kind in inspect.getmembers(import_module(module.name), inspect.isclass):
            if issubclass(kind, relmo.Model) and not inspect.isabstract(kind):
                found.add(kind)
    assert found - BASES == set(MODELS), "add the model's import line to relmo/models/catalog.py"


@pytest.mark.parametrize("kind", MODELS)
def test_a_listed_model_is_exported_and_tested(kind):
    assert getattr(relmo, kind.__name__) is kind
    assert kind.__name__ in relmo.__all__
    assert kind in {type(case.model) for case in EVERY_MODEL.values()}


def test_each_listing_has_a_line_of_its_own():
    styles = [line_style(kind(tilted(it.eccentricities[0]), **it.options)) for kind, it in LISTINGS]
    assert [style["label"] for style in styles] == [listing.label for _, listing in LISTINGS]
    assert len({(style["color"], style["linestyle"]) for style in styles}) == len(styles)


def test_a_users_subclass_is_not_drawn_as_its_parent():
    class Mine(relmo.TwoBody):
        pass

    assert (line_style(Mine)["label"], line_style(Mine)["color"]) == ("Mine", GREY)


def test_the_page_on_choosing_recommends_only_listed_models_to_check_with():
    assert {listing.check_with for _, listing in LISTINGS} <= {"", *(kind.__name__ for kind in MODELS)}

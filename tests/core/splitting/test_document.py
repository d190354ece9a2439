import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from app.core.splitting.choices import CHOICES
from app.core.splitting.rules import COEFFICIENT_LIMIT, MAX_REACH
from app.core.splitting.sizes import LEAST_PROBABILITY, MEAN_RANGE, SHAPE_RANGE
from app.schemas.splitting import SplittingModel
from tests.core.splitting.examples import draw, example_model


def numbers(low, high):
    return st.sampled_from([low, high]) | st.floats(low, high)


coefficients = numbers(-COEFFICIENT_LIMIT, COEFFICIENT_LIMIT) | st.floats(-2, 2)
junction_sizes = st.integers(2, MAX_REACH)
curves = st.dictionaries(junction_sizes, coefficients, min_size=1, max_size=2).map(
    lambda points: {"sizes": sorted(points), "values": list(points.values())}
)
components = st.fixed_dictionaries(
    {
        "weight": numbers(LEAST_PROBABILITY, 1.0),
        "mean": numbers(*MEAN_RANGE),
        "shape": numbers(*SHAPE_RANGE),
    }
)


def rules(choice):
    slopes = dict.fromkeys(("style", *choice.effects), coefficients)
    terms = st.fixed_dictionaries({"by_size": curves, "at_root": curves} | slopes)
    return st.fixed_dictionaries(dict.fromkeys(choice.predictors, terms))


documents = st.fixed_dictionaries(
    {
        "kind": st.just("splitting"),
        "size": st.fixed_dictionaries(
            {
                "single": numbers(LEAST_PROBABILITY, 1 - LEAST_PROBABILITY),
                "components": st.lists(components, min_size=1, max_size=2),
            }
        ),
        "reach": junction_sizes,
    }
    | {choice.name: rules(choice) for choice in CHOICES}
)
OTHER_GRIDS = draw(example_model(), 10)


@settings(max_examples=30)
@given(documents, st.sampled_from([7, 60, 500]))
def test_every_valid_document_is_a_proper_law(document, consumers):
    model = SplittingModel.model_validate(document).build()
    assert np.exp(model.size_law.log_pmf).sum() == pytest.approx(1)
    assert 1 <= model.sampler(None, 1000).mean_vertices < 200_000
    grids = draw(model, 4, consumers)
    assert grids.consumers.tolist() == [consumers] * 4
    assert -math.inf < model.log_likelihood(grids) <= 1e-9
    assert -math.inf < model.log_likelihood(OTHER_GRIDS) <= 0


@pytest.mark.parametrize("line", [COEFFICIENT_LIMIT, -COEFFICIENT_LIMIT], ids=["line", "comb"])
def test_no_document_makes_a_line_much_longer_than_its_reach(line):
    document = SplittingModel.from_core(example_model(reach=32)).model_dump()
    document["sub_junctions"]["none"]["by_size"]["values"] = [-COEFFICIENT_LIMIT] * 3
    document["sub_junctions"]["one"]["by_size"]["values"] = [line] * 3
    document["sub_junctions"]["two"]["by_size"]["values"] = [COEFFICIENT_LIMIT] * 3
    document["own_consumers"]["fewest"]["by_size"]["values"] = [COEFFICIENT_LIMIT] * 3
    document["branches"]["smallest"]["by_size"]["values"] = [COEFFICIENT_LIMIT] * 3
    grids = draw(SplittingModel.model_validate(document).build(), 2, 20_000)
    assert 32 < grids.heights.max() < 8 * 32


def test_a_model_survives_its_json():
    model = example_model()
    text = SplittingModel.from_core(model).model_dump_json()
    assert SplittingModel.model_validate_json(text).build() == model


@pytest.mark.parametrize(
    ("curve", "advice"),
    [
        ({"sizes": [4, 8], "values": [0.0]}, "one value for each size"),
        ({"sizes": [8, 8], "values": [0.0, 1.0]}, "Sort them"),
        ({"sizes": [], "values": []}, "at least 1 item"),
        ({"sizes": [MAX_REACH + 1], "values": [0.0]}, "less than or equal to 2048"),
        ({"sizes": [4], "values": [math.nan]}, "finite number"),
    ],
)
def test_a_bad_curve_is_refused_at_its_place(curve, advice):
    document = SplittingModel.from_core(example_model()).model_dump()
    document["branches"]["log_scale"]["at_root"] = curve
    with pytest.raises(ValidationError, match=advice) as refusal:
        SplittingModel.model_validate(document)
    assert refusal.value.errors()[0]["loc"][:3] == ("branches", "log_scale", "at_root")

"""What every model's declaration must provide for the sheets and the manual to be derived from it."""

import numpy as np
import pytest

import qtsxl
from qtsxl.catalogue import Number, Unit, all_models
from qtsxl.errors import NotApplicableError

pytestmark = pytest.mark.parametrize("model", all_models(), ids=lambda model: model.id)


def test_is_described(model):
    assert model.body.__module__.startswith(f"qtsxl.models.{model.category.id}.")
    assert 10 <= len(model.title) <= 70
    assert 20 <= len(model.summary) <= 400
    assert model.method and model.literature and model.example.story
    for given in model.inputs + tuple(argument for measure in model.measures for argument in measure.arguments):
        assert len(given.kind.label) <= 32, given.name  # the most that a spreadsheet's input prompt holds
        assert 10 <= len(given.kind.help) <= 170, given.name
    assert all(len(measure.label) <= 75 for measure in model.measures)


def test_example_gives_each_measure_in_its_declared_shape(model):
    result = model.solve(**model.example.inputs)
    for measure in model.measures:
        ranges = [model.example.range_of(measure, argument) for argument in measure.arguments]
        assert None not in ranges, f"{measure.name} needs a range in the example"
        for end in (0, 1):
            point = [
                span if given.kind.rank else span[end] for given, span in zip(measure.arguments, ranges, strict=True)
            ]
            try:
                value = getattr(result, measure.name)
                value = value(*point) if point else value
            except NotApplicableError:
                continue
            assert np.ndim(value) == len(measure.per), measure.name
            assert (np.asarray(value).dtype.kind == "U") == (measure.unit is Unit.TEXT), measure.name
    assert model.title in repr(result)


def test_arrays_give_what_single_numbers_give(model):
    numbers = [given.name for given in model.inputs if isinstance(given.kind, Number)]
    assert model.example.vary in [None, *numbers]
    inputs = dict(model.example.inputs)
    for name in [name for name in numbers if name in inputs][:1]:
        alone = model.solve(**inputs)
        together = getattr(qtsxl, model.id)(**inputs | {name: [inputs[name]] * 2})
        columns = {"value": together} if model.formula_name else together.to_dict()
        for key, value in alone.to_dict().items():
            assert np.asarray(columns[key][1]).tolist() == pytest.approx(np.asarray(value), rel=1e-9), key
        for curve in [measure for measure in model.measures if measure.arguments and model.vectorized]:
            point = [model.example.range_of(curve, argument)[1] for argument in curve.arguments]
            assert getattr(together, curve.name)(*point)[1] == pytest.approx(getattr(alone, curve.name)(*point))

"""``qtsxl models`` and ``qtsxl describe``."""

import itertools

import click

from qtsxl.catalogue import Accuracy, Model, all_models, find_model
from qtsxl.catalogue.result import measure_call
from qtsxl.cells.functions import function_name
from qtsxl.cli.solve import command_line
from qtsxl.errors import InputError
from qtsxl.phrases import described


@click.command()
@click.argument("word", default="")
def models(word: str) -> None:
    """List the models, or those that mention WORD."""
    found = [model for model in all_models() if word.lower() in _searched_text(model)]
    if not found:
        raise InputError(f"No model mentions {described(word)}; run 'qtsxl models' to see them all.")
    width = max(len(model.id) for model in found)
    for category, members in itertools.groupby(found, lambda model: model.category):
        click.secho(category.value, bold=True)
        for model in members:
            caveat = "" if model.accuracy is Accuracy.EXACT else f" ({model.accuracy.value})"
            click.echo(f"  {model.id:<{width}}  {model.title}{caveat}")


def _searched_text(model: Model) -> str:
    category = model.category
    return f"{model.id} {model.formula_name or ''} {model.title} {model.summary} {category.value} {category.id}".lower()


@click.command()
@click.argument("name", metavar="MODEL")
def describe(name: str) -> None:
    """Explain a model's inputs, measures and method."""
    model = find_model(name)
    page = click.HelpFormatter(max_width=110)
    page.write_text(f"{model.id}: {model.title}\n\n{model.summary}")
    with page.section("Inputs, in order"):
        page.write_dl([(given.name, f"{given.description} Give {given.kind.allowed}.") for given in model.inputs])
    with page.section("Measures"):
        rows = [
            (measure_call(one), f"{one.marked(one.label)}. In a cell: {function_name(model, one)}")
            for one in model.measures
        ]
        page.write_dl(rows)
    with page.section("Method"):
        page.write_text(f"{model.method}\n\nSee {model.literature}.")
    with page.section("Example"):
        page.write_text(model.example.story)
        page.write(f"\n  {command_line(model)}\n")
    click.echo(page.getvalue(), nl=False)

"""The models that have a standalone edition."""

from collections.abc import Callable

from qtsxl.catalogue import Model
from qtsxl.sheets.book import Book
from qtsxl.sheets.standalone.finite_queues import finite_source, mgcc, mm1k, mmck
from qtsxl.sheets.standalone.jackson import jackson
from qtsxl.sheets.standalone.priority import priority
from qtsxl.sheets.standalone.staffing import staffing
from qtsxl.sheets.standalone.unlimited_queues import ggc, mginf, mm1, mmc

#: By the model's id, which each maker has as its name.
EDITIONS: dict[str, Callable[[Model], Book]] = {
    make.__name__: make for make in (mm1, mm1k, mmc, mmck, mgcc, mginf, finite_source, priority, jackson, ggc, staffing)
}


def edition_path(model: Model) -> str:
    return f"standalone/{model.id}.xlsx"

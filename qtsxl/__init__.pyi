from . import distributions as distributions
from .errors import InputError as InputError
from .errors import UnstableError as UnstableError
from .models.basic.birth_death import birth_death as birth_death
from .models.basic.difference_equation import difference_equation as difference_equation
from .models.basic.little import little as little
from .models.basic.markov_chains import ctmc as ctmc
from .models.basic.markov_chains import dtmc as dtmc
from .models.basic.poisson_process import poisson_process as poisson_process
from .models.basic.trace import trace as trace
from .models.bounds.ggc import ggc as ggc
from .models.multi_server.finite_source import finite_source as finite_source
from .models.multi_server.mmc import mmc as mmc
from .models.multi_server.mmck import mmck as mmck
from .models.multi_server.no_queue import mgcc as mgcc
from .models.multi_server.no_queue import mginf as mginf
from .models.network.jackson import jackson as jackson
from .models.priority.priority import priority as priority
from .models.single_server.impatience import balking as balking
from .models.single_server.impatience import reneging as reneging
from .models.single_server.mm1 import mm1 as mm1
from .models.single_server.mm1k import mm1k as mm1k
from .models.single_server.state_dependent import state_dependent as state_dependent
from .models.staffing.erlang_formulas import erlang_b as erlang_b
from .models.staffing.erlang_formulas import erlang_c as erlang_c
from .models.staffing.staffed import service_level as service_level
from .models.staffing.staffed import staffed as staffed
from .models.staffing.staffing import agents_fractional as agents_fractional
from .models.staffing.staffing import calls_capacity as calls_capacity
from .models.staffing.staffing import staffing as staffing

__version__: str
__all__: list[str]

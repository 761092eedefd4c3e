from . import distributions as distributions
from .errors import InputError as InputError
from .errors import UnstableError as UnstableError
from .models.bounds.ggc import ggc as ggc
from .models.multi_server.mmc import mmc as mmc
from .models.network.jackson import jackson as jackson
from .models.priority.priority import priority as priority
from .models.staffing.erlang_formulas import erlang_b as erlang_b
from .models.staffing.erlang_formulas import erlang_c as erlang_c
from .models.staffing.staffed import service_level as service_level
from .models.staffing.staffed import staffed as staffed
from .models.staffing.staffing import agents_fractional as agents_fractional
from .models.staffing.staffing import calls_capacity as calls_capacity
from .models.staffing.staffing import staffing as staffing

__version__: str
__all__: list[str]

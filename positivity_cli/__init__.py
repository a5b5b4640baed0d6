"""Computer-assisted proofs that −Δu = f(u), u = 0 on ∂Ω, has a positive solution.

The names in `__all__` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from positivity_cli.certificate.files import write
    from positivity_cli.checking import check
    from positivity_cli.errors import InputError
    from positivity_cli.pipeline import prove
    from positivity_cli.problem.loading import load
    from positivity_cli.problem.model import Problem
    from positivity_cli.results import Certificate, Solution, Status, Verdict

__version__ = "0.1.0"
__all__ = [
    "Certificate",
    "InputError",
    "Problem",
    "Solution",
    "Status",
    "Verdict",
    "check",
    "load",
    "prove",
    "write",
]

_HOMES = {
    "write": "certificate.files",
    "check": "checking",
    "InputError": "errors",
    "prove": "pipeline",
    "load": "problem.loading",
    "Problem": "problem.model",
    **dict.fromkeys(["Certificate", "Solution", "Status", "Verdict"], "results"),
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `posverify --help` does not wait for numpy and scipy."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

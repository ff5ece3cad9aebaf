"""The IOOS compliance checker."""

import warnings
from functools import cache

import netCDF4


@cache
def _suite():
    from compliance_checker.suite import CheckSuite

    suite = CheckSuite()
    suite.load_all_available_checkers()
    return suite


def cf_complaints(path):
    """Every error, warning and suggestion of cf:1.11, and ACDD's highly recommended globals."""
    with netCDF4.Dataset(path) as dataset, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ((results, crashes),) = _suite().run_all(dataset, ["cf:1.11"]).values()
        missing = {"title", "summary", "keywords", "Conventions"} - set(dataset.ncattrs())
    assert results
    return [*_failures(results), *map(repr, crashes.items()), *sorted(missing)]


def _failures(results):
    for result in results:
        if result.value[0] != result.value[1]:
            yield f"{result.name}: {result.msgs}"
        yield from _failures(result.children or [])

"""Another project's release may leave it impossible to import. That skips its own tests alone.

So import such a library in the test that needs it, or atop a file whose tests all need it.
"""

import traceback

LIBRARIES = """chex dask distributed equinox flax MITgcmutils momlevel neutralocean pandas pint
pint_xarray polars xarray xeos xgcm""".split()


def not_imported(error):
    """The library whose own import raised this, or None."""
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    modules = [x.f_globals.get("__name__", "") for x in frames if x.f_code.co_name == "<module>"]
    if isinstance(error, ModuleNotFoundError) and error.name in LIBRARIES:
        modules.append(error.name)
    return next((x for name in modules if (x := name.partition(".")[0]) in LIBRARIES), None)


def skip_if_not_imported(report, error, may_skip):
    """Turn the failure into a skip that gives the reason."""
    if report.failed and (library := not_imported(error)) in may_skip:
        report.outcome = "skipped"
        report.longrepr = report.fspath, 0, f"{library} cannot be imported: {error!r}"

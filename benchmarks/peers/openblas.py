import sys

from threadpoolctl import threadpool_info


def describe_openblas():
    """The version and kernel of the OpenBLAS that NumPy has loaded. Exits if it has another BLAS."""
    for library in threadpool_info():
        if library["internal_api"] == "openblas":
            return f"OpenBLAS {library['version']} ({library['architecture']})"
    sys.exit("NumPy is not linked to OpenBLAS.")

"""The accuracy of the example's models on Vermont: in the fit, and on the last 12 months held out.

Run it from the repository's root: python -m benchmarks.system_vermont
"""

import warnings

import saebook
from saebook._resources import TEMPLATES


def main() -> None:
    warnings.simplefilter("ignore", saebook.SaebookWarning)
    result = saebook.forecast(TEMPLATES / "system" / "project.toml", holdout=12)
    print(result.models.round(2).to_string(index=False))


if __name__ == "__main__":
    main()

"""The accuracy of the example's models on Vermont: in the fit, and on the last 12 months held out.

Prints the table in docs/system.md. Run it from the repository's root: python -m benchmarks.system_vermont
"""

import saebook
from saebook._resources import TEMPLATES

_ERRORS = ["mape_percent", "holdout_mape_percent", "holdout_last_year_mape_percent"]


def main() -> None:
    models = saebook.forecast(TEMPLATES / "system" / "project.toml", holdout=12).models
    print("| Model | Fitted to | In the fit | 12 months held out | Last year repeated |\n|---|---|--:|--:|--:|")
    for _, row in models.iterrows():
        errors = " | ".join(f"{row[name]:.2f}%" for name in _ERRORS)
        print(f"| {row['model']} | {row['first']} to {row['last']} | {errors} |")


if __name__ == "__main__":
    main()

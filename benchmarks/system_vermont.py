"""The accuracy of the example's models on Vermont: in the fit, and on the last 12 months held out.

Prints the table in docs/system.md. Run it from the repository's root: python -m benchmarks.system_vermont
"""

import tempfile
import warnings
from pathlib import Path

import tomli_w

import saebook
from saebook._resources import TEMPLATES
from saebook._tables import read_toml

_ERRORS = ["mape_percent", "holdout_mape_percent", "holdout_last_year_mape_percent"]


def main() -> None:
    warnings.simplefilter("ignore", saebook.SaebookWarning)
    example = TEMPLATES / "system" / "project.toml"
    models = saebook.forecast(example, holdout=12).models
    settings = read_toml(example) | {"folder": example.parent.as_posix(), "peak": {}}
    with tempfile.TemporaryDirectory() as folder:
        (bare := Path(folder, "bare.toml")).write_text(tomli_w.dumps(settings), encoding="utf-8")
        for label, auto in (("a bare `[peak]`", False), ("a bare `[peak]`, with `--auto`", True)):
            peak = saebook.forecast(bare, holdout=12, auto=auto).models.query("model == 'peak'")
            models.loc[len(models)] = peak.assign(model=label).iloc[0]
    print("| Model | Fitted to | In the fit | 12 months held out | Last year repeated |\n|---|---|--:|--:|--:|")
    for _, row in models.iterrows():
        errors = " | ".join(f"{row[name]:.2f}%".replace("nan%", "") for name in _ERRORS)
        print(f"| {row['model']} | {' to '.join(filter(None, row[['first', 'last']]))} | {errors} |")


if __name__ == "__main__":
    main()

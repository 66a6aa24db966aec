import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of reference answers and real recordings, which is not in the repository."""
    folder = Path(os.environ.get("SEGBF_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference" / "narrowband.json").is_file():
        reason = f"no reference data in {folder}: set SEGBF_SHARED to the folder that holds it"
        if os.environ.get("SEGBF_NO_SKIPS"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder

"""This script writes the OpenAPI of a study and of the application, from which the page gets its types."""

import json
from pathlib import Path
from unittest.mock import Mock

from routerisk.api.app import create_app
from routerisk.api.application.site import Site

if __name__ == "__main__":
    file = Path("build/openapi.json")
    file.parent.mkdir(exist_ok=True)
    # The calls are only described here, so no study is needed.
    file.write_text(json.dumps(create_app(Mock()).api_doc), encoding="utf-8")
    file.with_name("application.json").write_text(json.dumps(Site(Mock()).home.api_doc), encoding="utf-8")

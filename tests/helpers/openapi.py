"""This script writes the service's OpenAPI to build/openapi.json, from which the page's types are generated."""

import json
from pathlib import Path
from unittest.mock import Mock

from routerisk.api.app import create_app

if __name__ == "__main__":
    file = Path("build/openapi.json")
    file.parent.mkdir(exist_ok=True)
    # The calls are only described here, so no study is needed.
    file.write_text(json.dumps(create_app(Mock()).api_doc), encoding="utf-8")

"""Sets up lit. `cargo test --test lit` runs it, and passes the parameters."""

import os
import shlex
from typing import Any

import lit.formats

# lit hands these two to the script as globals.
config: Any = globals()["config"]
parameters: dict[str, str] = globals()["lit_config"].params

config.name = "ssa-llvm"
config.test_format = lit.formats.ShTest()
config.suffixes = [".ll", ".c", ".cpp", ".test"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = parameters["scratch"]
config.environment["PATH"] = os.pathsep.join(
    [parameters["llvm"], os.path.dirname(parameters["command"]), os.environ["PATH"]]
)
# An internal error in a pass fails the test, where a user of cc would get a warning.
config.environment["SSA_LLVM_STRICT"] = "1"

plugin: str = shlex.quote(parameters["plugin"])
textbook: str = os.path.join(config.test_source_root, "../tests/fixtures/textbook")

config.substitutions += [
    ("%plugin", plugin),
    ("%opt", f"opt -load-pass-plugin={plugin}"),
    ("%clang", f"clang -fpass-plugin={plugin}"),
    ("%examples", shlex.quote(textbook)),
]

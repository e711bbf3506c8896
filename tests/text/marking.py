"""Finds text in the Python source that people read, but that is not a whole, marked message.

Prose that no user reads, such as SQL, gets the comment `# not a message` on its first line.
"""

import ast
import re
from string import Formatter

# By function: how many leading arguments are literal text, and how many of those are templates.
MARKERS = {
    "_": (1, 1),
    "gettext": (1, 1),
    "ngettext": (2, 2),
    "pgettext": (2, 1),
    "gettext_noop": (1, 1),
    "ngettext_noop": (2, 2),
}
# Their text is for programmers, for the log or for the database.
OTHER_READERS = re.compile(
    r"(.*logger\.\w+|re\.\w+|sa\.\w+|.*\.(execute|exec_driver_sql|strftime)|TypeVar|ParamSpec|cast"
    r"|(Value|Type|Runtime|Assertion|NotImplemented|Key)Error|Decimal|.*headers\.\w+)"
)
# Their text is a list of keys with spaces between.
KEY_LISTS = {"_section"}
# The OpenAPI document and `--help` are reference for programmers, and stay in English.
REFERENCE_ARGUMENTS = {"api": {"description", "summary"}, "cli": {"help", "metavar"}}
EXEMPTION = "# not a message"
PLACEHOLDER = "\N{OBJECT REPLACEMENT CHARACTER}"
_PROSE = re.compile(
    rf"""^\W*[A-Z][a-z]+[.?:!]?$ | [A-Za-z]{{2}}[,.:;]?\ [A-Za-z“]
    | (^|\ )[A-Za-z]{{2,}}[,.:;]?\ [“(]?{PLACEHOLDER}
    | {PLACEHOLDER}[”,.:;)]?\ \(?[A-Za-z]{{2,}}""",
    re.VERBOSE,
)


def is_prose(text):
    return bool(_PROSE.search(text))


def template_errors(function, templates, parameters):
    """`parameters` is None where they are not known from the call alone."""
    implied = {"count"} if function == "ngettext" else set()
    for template in templates:
        names = {name for _, name, _, _ in Formatter().parse(template) if name is not None}
        if not all(name.isidentifier() for name in names):
            yield f"parameters need plain names: {template!r}"
        if template != template.strip():
            yield f"a fragment, with a space at one end: {template!r}"
        if parameters is not None and names - parameters - implied:
            yield f"a parameter is not passed: {template!r}"
    used = {name for each in templates for _, name, _, _ in Formatter().parse(each)}
    if parameters and parameters - used:
        yield f"a parameter is not used: {templates[-1]!r}"


def python_errors(path):
    source = path.read_text(encoding="utf-8")
    finder = _Finder(source.splitlines(), path.parts)
    finder.visit(ast.parse(source))
    return [f"{path}:{line}: {error}" for line, error in finder.errors]


class _Finder(ast.NodeVisitor):
    def __init__(self, lines, path_parts):
        self.lines, self.errors = lines, []
        self.reference_arguments = {
            name for part in path_parts for name in REFERENCE_ARGUMENTS.get(part, ())
        }

    def visit(self, node):
        if not (hasattr(node, "lineno") and EXEMPTION in self.lines[node.lineno - 1]):
            super().visit(node)

    def visit_Expr(self, node):
        is_docstring = isinstance(node.value, ast.Constant)
        if not is_docstring:
            self.generic_visit(node)

    def visit_arg(self, node):
        pass

    def visit_FunctionDef(self, node):
        for child in (*node.decorator_list, node.args, *node.body):
            self.visit(child)

    def visit_AnnAssign(self, node):
        if node.value:
            self.visit(node.value)

    def visit_keyword(self, node):
        if node.arg not in self.reference_arguments:
            self.generic_visit(node)

    def visit_Call(self, node):
        function = ast.unparse(node.func)
        if function in MARKERS:
            self._check_message(function, node)
        elif function in KEY_LISTS:
            for child in (*node.args, *node.keywords):
                if not (isinstance(child, ast.Constant) and str(child.value).islower()):
                    self.visit(child)
        elif function.endswith((".capitalize", ".title")):
            self.errors.append((node.lineno, f"a label made from a key: {function}"))
        elif not OTHER_READERS.fullmatch(function):
            self.generic_visit(node)

    def visit_BinOp(self, node):
        if isinstance(node.op, ast.Add | ast.Mult) and any(
            map(_is_message, (node.left, node.right))
        ):
            self.errors.append((node.lineno, "a message is glued to other text"))
        self.generic_visit(node)

    def visit_Constant(self, node):
        if isinstance(node.value, str) and is_prose(node.value):
            self.errors.append((node.lineno, f"not marked: {node.value[:60]!r}"))

    def visit_JoinedStr(self, node):
        values = [each for each in node.values if isinstance(each, ast.FormattedValue)]
        text = "".join(PLACEHOLDER if each in values else each.value for each in node.values)
        if is_prose(text):
            self.errors.append((node.lineno, f"not marked: {ast.unparse(node)[:60]}"))
        elif any(_is_message(each.value) for each in values):
            self.errors.append((node.lineno, "a message is glued to other text"))

    def _check_message(self, function, node):
        literals, templates = MARKERS[function]
        if not all(isinstance(each, ast.Constant) for each in node.args[:literals]):
            self.errors.append((node.lineno, f"{function} needs literal text"))
            return
        names = {each.arg for each in node.keywords}
        is_known = None not in names and not function.endswith("_noop")
        texts = [each.value for each in node.args[literals - templates : literals]]
        for error in template_errors(function, texts, names if is_known else None):
            self.errors.append((node.lineno, error))
        for child in (*node.args[literals:], *(each.value for each in node.keywords)):
            self.visit(child)


def _is_message(node):
    if isinstance(node, ast.IfExp):
        return _is_message(node.body) or _is_message(node.orelse)
    return isinstance(node, ast.Call) and ast.unparse(node.func) in MARKERS

"""Who may use each route. A new route needs a line here.

The key is the route's name, or its path if it has none, and may end in a query. The arguments fill the path in order.
In both, a word that is a key of the `things` fixture stands for that thing's id, and anything else stands for itself.
"""

from dataclasses import dataclass

ADMIN = {"superuser"}
EDITORS = {"editor", "superuser"}
OWNER = {"owner"}
# The owner's things are in a project, which is shared with one colleague to edit and with another to read.
PARTNERS = {"partner", *OWNER}
READERS = {"reader", *PARTNERS}
SIGNED_IN = {"stranger", *READERS, *EDITORS}
ANYONE = {"anonymous", *SIGNED_IN}
NOBODY = set()

READS, WRITES = ("GET",), ("POST", "PUT", "PATCH", "DELETE")
# All that an anonymous user reaches on a sign-in-only site.
WAYS_IN = {"healthz", "readyz", "sign-in", "sign-out", "api-token", "admin:login"}


@dataclass(frozen=True)
class Rule:
    allowed: dict[str, set[str]]
    arguments: tuple


def rule(who, *arguments, writes=None, **by_method):
    return Rule(
        dict.fromkeys(READS, who) | dict.fromkeys(WRITES, who if writes is None else writes) | by_method, arguments
    )


def shared(*arguments):
    return rule(READERS, *arguments, writes=PARTNERS)


def admin_pages(model, who, thing, **others):
    """The pages that the admin makes for a model. `others` are further pages, or replace some."""
    rules = {page: rule(who) for page in ("changelist", "add")}
    rules |= {page: rule(who, thing) for page in ("history", "delete", "change")}
    named = {f"admin:{model}_{page}": page_rule for page, page_rule in (rules | others).items()}
    # This one only redirects to the change page.
    return named | {f"admin/{model.replace('_', '/')}/%(object_id)s/": rule(EDITORS, thing)}


def result_pages(route, who, *where):
    queries = {"": "", "-candidate": "?model=RV-42N", "-headroom": "?model=RV-42N"}
    queries["-compare"] = "?model=RV-42N&model=RV-50C"
    pages = {f"{route}{page}{query}": rule(who, *where) for page, query in queries.items()}
    return pages | {f"{route}-plot": rule(who, *where, "duty")}


def link_pages(key, who):
    result = (key, "selection shelf", "selection")
    pages = {"": (key,), "-report": (key, "xlsx"), "-result": result}
    pages |= {"-result-report": (*result, "xlsx"), "-result-plot": (*result, 0)}
    return {f"shared{page}": rule(who, *arguments, writes=NOBODY) for page, arguments in pages.items()}


SHEETS = dict.fromkeys(["all_import", "all_export", "all_history"], rule(EDITORS))

RULES = {
    "healthz": rule(ANYONE),
    "readyz": rule(ANYONE),
    # Accounts
    "sign-in": rule(ANYONE),
    "sign-out": rule(ANYONE),
    "account": rule(SIGNED_IN),
    "api-token": rule(ANYONE, DELETE=SIGNED_IN),
    # The API's description
    "api-schema": rule(ANYONE),
    "api-docs": rule(ANYONE),
    # Catalog
    "catalog": rule(ANYONE),
    "reducer": rule(ANYONE, "RV-42N"),
    "api-reducers": rule(ANYONE, writes=EDITORS),
    "api-reducer": rule(ANYONE, "RV-42N", writes=EDITORS),
    "motors": rule(ANYONE),
    "motor": rule(ANYONE, "SGM7J-08A"),
    "compare-reducers": rule(ANYONE),
    "compare-motors": rule(ANYONE),
    "api-motors": rule(ANYONE, writes=EDITORS),
    "api-motor": rule(ANYONE, "SGM7J-08A", writes=EDITORS),
    "api-materials": rule(ANYONE, writes=EDITORS),
    "api-material": rule(ANYONE, "case-carburised MQ", writes=EDITORS),
    # Answered at once
    "api-select": rule(ANYONE),
    "api-select-axes": rule(ANYONE),
    "api-load-diagram": rule(ANYONE),
    "api-robot-limits": rule(ANYONE),
    "api-joint-limits": rule(ANYONE),
    "api-headroom": rule(ANYONE),
    "api-inspect": rule(ANYONE),
    "api-kinematics": rule(ANYONE),
    "kinematics": rule(ANYONE),
    "select": rule(ANYONE),
    "typed-number": rule(ANYONE),
    # Unsaved results. The owner is the browser that made one.
    "select?draft=draft": rule(ANYONE),  # Others get a blank form.
    **result_pages("draft", OWNER, "draft"),
    "draft-save": rule(OWNER, "draft"),
    # Profiles and stored selections
    "saved": rule(SIGNED_IN),
    "saved-delete": shared("selection shelf", "selection"),
    "selection-run-again": rule(READERS, "selection"),
    "profiles": rule(SIGNED_IN),
    "select?profile=profile": rule(READERS, writes=ANYONE),
    "profile-select": shared("profile"),
    "profile-copy": rule(READERS, "profile"),
    "profile-delete": shared("profile"),
    "selections": rule(SIGNED_IN),
    "selections-compare?case=selection&case=second selection": rule(READERS),
    **result_pages("selection", READERS, "selection"),
    "selection-delete": shared("selection"),
    "api-profile-list": rule(SIGNED_IN),
    "api-profile-detail": shared("profile"),
    "api-profile-copy": rule(READERS, "profile"),
    "api-profile-export": shared("profile"),
    "api-profile-file": shared("profile"),
    "api-profile-select": shared("profile"),
    "api-selection-list": rule(SIGNED_IN),
    "api-selection-detail": shared("selection"),
    "api-selection-pdf": shared("selection"),
    "api-selection-xlsx": shared("selection"),
    # Several axes
    "robot": rule(ANYONE),
    "robot-drawing": rule(ANYONE),
    "robot?draft=axes draft": rule(OWNER, writes=ANYONE),
    "robot?saved=axes": rule(READERS, writes=ANYONE),
    "robot?job=robot job": rule(READERS, writes=ANYONE),
    "axes-from-select": rule(ANYONE),
    "axes-draft": rule(OWNER, "axes draft"),
    "axes-draft-plot": rule(OWNER, "axes draft", 0),
    "axes-draft-save": rule(OWNER, "axes draft"),
    **result_pages("axes-draft-axis", OWNER, "axes draft", 0),
    **result_pages("axes-axis", READERS, "axes", 0),
    **result_pages("job-axis", READERS, "robot job", 0),
    "axes-draft-allowance": rule(OWNER, "axes draft", "joint_limits.yaml"),
    "axes-allowance": rule(READERS, "axes", "joint_limits.yaml"),
    "job-allowance": rule(READERS, "robot job", "joint_limits.yaml"),
    "axes-list": rule(SIGNED_IN),
    "axes": shared("axes"),
    "axes-plot": shared("axes", 0),
    "axes-run-again": shared("axes"),
    "axes-delete": shared("axes"),
    "api-axis-set-list": rule(SIGNED_IN),
    "api-axis-set-detail": shared("axes"),
    "api-axis-set-file": shared("axes", "urdf"),
    "api-axis-set-pdf": shared("axes"),
    "api-axis-set-xlsx": shared("axes"),
    # Projects
    "projects": rule(SIGNED_IN),
    "project": shared("project"),
    "project-add": shared("project"),
    "project-move": shared("selection shelf", "selection"),
    "project-sharing": rule(OWNER, "project"),
    "project-delete": rule(OWNER, "project"),
    "api-project-list": rule(SIGNED_IN),
    "api-project-detail": rule(READERS, "project", writes=PARTNERS, DELETE=OWNER),
    "api-project-shares": rule(OWNER, "project"),
    "api-project-unshare": rule(OWNER, "project", "reader"),
    "api-project-link": rule(OWNER, "project"),
    "api-project-pdf": shared("project"),
    "api-project-xlsx": shared("project"),
    **{f"api-{kind}-list?project=project": rule(SIGNED_IN) for kind in ("profile", "selection", "job", "axis-set")},
    # A project's read-only link, and one that has been revoked
    **link_pages("link", ANYONE),
    **{f"{route}?revoked": revoked for route, revoked in link_pages("old link", NOBODY).items()},
    # Jobs
    "api-job-list": rule(SIGNED_IN),
    "api-job-detail": shared("job"),
    "api-job-cancel": shared("job"),
    "api-job-run-again": shared("job"),
    "api-job-pdf": shared("job"),
    "api-job-xlsx": shared("job"),
    "api-job-download": shared("job", "disc.dxf"),
    "jobs": rule(SIGNED_IN),
    "job-kinds": rule(ANYONE),
    "job-new": rule(ANYONE, "matching", writes=SIGNED_IN),
    "job-new?job=job": rule(READERS, "design", writes=SIGNED_IN),
    "job": shared("job"),
    "job-progress": shared("job"),
    "job-plot": shared("job", 0),
    "job-cancel": shared("job"),
    "job-run-again": shared("job"),
    "job-follow-up": rule(READERS, "job", 0),
    "job-alternative": shared("job", 0),
    "job-new?after=job&step=0": rule(READERS, "strength", writes=SIGNED_IN),
    "job-delete": shared("job"),
    # The admin
    "admin:login": rule(ANYONE),
    "admin:logout": rule(EDITORS),
    "admin:index": rule(EDITORS),
    "admin:app_list": rule(EDITORS, "catalog"),
    "admin:password_change": rule(EDITORS),
    "admin:password_change_done": rule(EDITORS),
    "admin:jsi18n": rule(EDITORS),
    "admin:autocomplete": rule(NOBODY),
    "admin:view_on_site": rule(NOBODY, "user type", "user"),
    "admin/%(url)s": rule(NOBODY, "nothing/"),
    **admin_pages(
        "catalog_reducer", EDITORS, "reducer", **SHEETS, all_maker_table=rule(EDITORS), all_deciding=rule(EDITORS)
    ),
    **admin_pages("catalog_motor", EDITORS, "motor", **SHEETS, all_maker_table=rule(EDITORS)),
    **admin_pages("catalog_material", EDITORS, "material", **SHEETS),
    **admin_pages("analysis_profile", ADMIN, "profile"),
    **admin_pages(
        "analysis_selection", ADMIN, "selection", add=rule(NOBODY), change=rule(ADMIN, "selection", POST=NOBODY)
    ),
    **admin_pages("analysis_job", ADMIN, "job", change=rule(ADMIN, "job", POST=NOBODY)),
    **admin_pages("analysis_project", ADMIN, "project", add=rule(NOBODY)),
    **admin_pages("auth_group", ADMIN, "group"),
    **admin_pages("auth_user", ADMIN, "user", password_change=rule(ADMIN, "user")),
}

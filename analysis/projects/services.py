"""Edits, shares, hands over and deletes projects. The API, the pages and the admin all come through here."""

import secrets
from collections.abc import Mapping
from typing import Literal

from django.contrib.auth.models import User
from django.db.models import Q
from django.http import HttpRequest

from analysis import access
from analysis.access import Precondition
from analysis.models import NAME_LENGTH, Project, Share, Visitor
from analysis.models.snapshots import take_snapshot
from analysis.saved import items
from rvselect.errors import InputError

Role = Literal["owner", "editor", "reader"]


def role(project: Project, user: Visitor) -> Role:
    """Returns what a user who can read a project is to it."""
    if project.owner_id == user.pk:
        return "owner"
    may_edit = any(share.user_id == user.pk and share.can_edit for share in project.shares.all())
    return "editor" if may_edit else "reader"


def visible_project(user: Visitor, pk: int | None) -> Project | None:
    """Returns an item's project if the user may read it. The item's owner may have lost that right."""
    return Project.objects.readable(user).filter(pk=pk).first() if pk else None


def sharing_snapshot(project: Project) -> str:
    """Returns the snapshot of who can reach a project."""
    shares = list(Share.objects.filter(project=project).values_list("user", "can_edit"))
    return take_snapshot({"shares": shares, "link": project.link_key})


def edit(project: Project, user: Visitor, details: Mapping[str, str], precondition: Precondition) -> Project:
    """Writes some of a project's details, and no other field."""
    with access.writing():
        current = _current(project, user, "editor")
        precondition(current.snapshot)
        for name, value in details.items():
            setattr(current, name, value)
        current.revision += 1
        current.save(update_fields=[*details, "revision", "updated"])
    return current


def delete(project: Project, user: Visitor, precondition: Precondition = access.any_state) -> None:
    """Deletes a project. What it holds stays with its owners."""
    with access.writing():
        current = _current(project, user, "owner")
        precondition(current.snapshot)
        current.delete()


def share(
    project: Project, user: Visitor, username: str, can_edit: bool, precondition: Precondition = access.any_state
) -> None:
    """Lets a colleague read or edit a project, in place of any right that they had."""
    with access.writing():
        _check_sharing(project, user, precondition)
        colleague = User.objects.filter(username=username.replace("\0", ""), is_active=True).first()
        if colleague is None:
            raise InputError(f"There is no user '{username[:150]}'.", "username")
        if colleague.pk == user.pk:
            raise InputError("That is the project's owner.", "username")
        Share.objects.update_or_create(project=project, user=colleague, defaults={"can_edit": can_edit})


def unshare(project: Project, user: Visitor, username: str, precondition: Precondition = access.any_state) -> bool:
    """Ends a colleague's share, and returns whether they had one."""
    with access.writing():
        _check_sharing(project, user, precondition)
        deleted, _ = Share.objects.filter(project=project, user__username=username.replace("\0", "")).delete()
    return bool(deleted)


def set_link(project: Project, user: Visitor, wanted: bool, precondition: Precondition = access.any_state) -> None:
    """Makes a new read-only link, or revokes the link. Either way, the last one stops working."""
    with access.writing():
        _check_sharing(project, user, precondition)
        Project.objects.filter(pk=project.pk).update(link_key=secrets.token_urlsafe(24) if wanted else "")


def hand_over(project: Project, heir: User) -> None:
    """Makes another user the owner of a project, and of its owner's items in it. This is for an admin.

    A link that was dead because the owner is deactivated is revoked, so that it does not come back unnoticed.
    """
    with access.writing():
        current = Project.objects.select_related("owner").get(pk=project.pk)
        items.hand_over(Q(project=current), current.owner_id, heir.pk)
        current.shares.filter(user=heir).delete()
        link_key = current.link_key if current.owner.is_active else ""
        Project.objects.filter(pk=project.pk).update(owner=heir, link_key=link_key)


def close(project: Project) -> None:
    """Revokes a project's link and ends all its shares, so that only its owner reaches it. This is for an admin."""
    with access.writing():
        Share.objects.filter(project=project).delete()
        Project.objects.filter(pk=project.pk).update(link_key="")


def chosen_project(request: HttpRequest) -> Project | None:
    """Returns what a form's `{% project_field %}` says. A new project is unsaved: the write into it creates it."""
    chosen = request.POST.get("project", "")
    if chosen != "new":
        return access.editable_project(request.user, int(chosen) if chosen.isdecimal() and len(chosen) < 10 else None)
    name = _line(request.POST.get("new_project", ""))
    if not name:
        raise InputError("Give the new project a name.", "project")
    return Project(name=name, customer=_line(request.POST.get("new_customer", "")))


def remember_project(request: HttpRequest, project: Project | None) -> None:
    """Has the next form offer a project first. Nothing goes into it unless the user leaves it chosen."""
    request.session["project"] = project.pk if project else None


def _current(project: Project, user: Visitor, needed: Role) -> Project:
    """Returns a project as it is now, if the user still has the role that a write needs."""
    current = visible_project(user, project.pk)
    if current is None:
        raise access.GoneError(f"The project “{project}” has been deleted, or is no longer shared with you.")
    held = role(current, user)
    if needed == "owner" and held != "owner":
        raise access.ReadOnlyError("Only the project's owner may do this.")
    if held == "reader":
        raise access.ReadOnlyError("This project is shared with you to read only.")
    return current


def _check_sharing(project: Project, user: Visitor, precondition: Precondition) -> None:
    precondition(sharing_snapshot(_current(project, user, "owner")))


def _line(text: str) -> str:
    return " ".join(text.replace("\0", "").split())[:NAME_LENGTH]

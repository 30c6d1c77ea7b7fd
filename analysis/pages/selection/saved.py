"""The former place of the views in `analysis.pages.saved`, whose routes come before these."""

from analysis.pages.saved.actions import copy_profile, select_profile
from analysis.pages.saved.actions import delete_one as delete
from analysis.pages.saved.listing import saved_list as profile_list
from analysis.pages.saved.listing import saved_list as selection_list
from analysis.pages.saved.saving import save

__all__ = ["copy_profile", "delete", "profile_list", "save", "select_profile", "selection_list"]

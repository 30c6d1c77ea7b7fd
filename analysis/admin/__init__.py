"""The admin's pages for saved work. Importing a module registers its pages."""

from analysis.admin import accounts, deciding_ratings, jobs, profiles, projects

__all__ = ["accounts", "deciding_ratings", "jobs", "profiles", "projects"]

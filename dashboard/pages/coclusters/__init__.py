"""The co-clusters: a list, the reordered matrix, and the chosen one in depth."""

from dashboard.page import Page
from dashboard.pages.coclusters.callbacks import register
from dashboard.pages.coclusters.layout import TITLE, render

PAGES = (Page("/coclusters", TITLE, render, role="manager", register=register),)

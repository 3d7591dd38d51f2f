"""Getting sales in: adding files, the list of loads, and the industries' growth rates."""

from dashboard.page import Page
from dashboard.pages.loading import add, growth, history

PAGES = (
    Page("/data/add", "Add sales", add.render, role="admin", register=add.register, tab=1),
    Page("/data/loads", "Loads", history.render, role="admin", register=history.register, tab=2),
    Page(
        "/data/growth",
        "Industry growth",
        growth.render,
        role="manager",
        register=growth.register,
        tab=5,
    ),
)

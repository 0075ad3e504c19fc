from django.urls import path

from overview import assets, due, home, search
from overview.methods import views as methods

urlpatterns = [
    path("", home.home, name="home"),
    path("icons/<slug:name>.svg", assets.icon, name="icon"),
    path("logo", assets.logo, name="logo"),
    path("manage/", home.manage, name="manage"),
    path("methods/", methods.method_list, name="methods"),
    path("methods/new/", methods.define, name="method-new"),
    path("methods/<int:pk>/", methods.method_page, name="method"),
    path("methods/<int:pk>/edit/", methods.edit, name="method-edit"),
    path("methods/<int:pk>/edition/", methods.new_edition, name="method-edition"),
    path("methods/<int:pk>/retire/", methods.retire, name="method-retire"),
    path("methods/<int:pk>/restore/", methods.retire, {"retired": False}, name="method-restore"),
    path("methods/<int:pk>/authorise/", methods.authorise, name="method-authorise"),
    path("methods/<int:pk>/scope/", methods.add_range, name="method-scope"),
    path("search/", search.search, name="search"),
    path("due/", due.instruments, name="due"),
    path("due/standards/", due.standards, name="due-standards"),
    path("due/cards/", due.cards, name="due-cards"),
]

from django.urls import path

from overview import assets, due, home, search

urlpatterns = [
    path("", home.home, name="home"),
    path("icons/<slug:name>.svg", assets.icon, name="icon"),
    path("logo", assets.logo, name="logo"),
    path("manage/", home.manage, name="manage"),
    path("search/", search.search, name="search"),
    path("due/", due.instruments, name="due"),
    path("due/standards/", due.standards, name="due-standards"),
    path("due/cards/", due.cards, name="due-cards"),
]

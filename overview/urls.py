from django.urls import path

from overview import due, home, search

urlpatterns = [
    path("", home.home, name="home"),
    path("manage/", home.manage, name="manage"),
    path("search/", search.search, name="search"),
    path("due/", due.instruments, name="due"),
    path("due/standards/", due.standards, name="due-standards"),
    path("due/cards/", due.cards, name="due-cards"),
]

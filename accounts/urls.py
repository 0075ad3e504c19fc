from django.urls import path

from accounts.views import account, management, signing_in

urlpatterns = [
    path("login/", signing_in.login, name="login"),
    path("logout/", signing_in.logout, name="logout"),
    path("language/", signing_in.choose_language, name="language"),
    path("set-up/", signing_in.set_up, name="set-up"),
    path("password/reset/", signing_in.reset_password, name="reset-password"),
    path("password/set/<uidb64>/<token>/", signing_in.set_password, name="set-password"),
    path("second-factor/", signing_in.give_second_factor, name="second-factor"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="change-password"),
    path("account/second-factor/remove/", account.remove_second_factor, name="second-factor-remove"),
    path("account/tokens/new/", account.new_token, name="token-new"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="token-revoke"),
    path("laboratory/", management.profile, name="laboratory"),
    path("users/", management.users, name="users"),
    path("users/new/", management.edit_user, name="user-new"),
    path("users/<int:pk>/", management.user_page, name="user"),
    path("users/<int:pk>/edit/", management.edit_user, name="user-edit"),
    path("users/<int:pk>/invite/", management.invite_user, name="user-invite"),
    path("users/<int:pk>/second-factor/reset/", management.reset_second_factor, name="user-second-factor"),
    path("users/<int:pk>/authorisations/new/", management.edit_authorisation, name="authorisation-new"),
    path("users/<int:pk>/authorisations/<int:item>/", management.edit_authorisation, name="authorisation-edit"),
    path("users/<int:pk>/cards/new/", management.edit_card, name="card-new"),
    path("users/<int:pk>/cards/<int:item>/", management.edit_card, name="card-edit"),
    path("audit/", management.audit_log, name="audit"),
]

from django.urls import path

from calibrations.views import entry, imports, intake, sessions, templates, tracing

urlpatterns = [
    path("receive/", intake.receive_new, name="receive-new"),
    path("receive/<int:pk>/", intake.receive, name="receive"),
    path("requests/", intake.requests, name="requests"),
    path("sessions/", sessions.session_list, name="sessions"),
    path("sessions/paste/", entry.paste, name="paste"),
    path("sessions/<int:pk>/", sessions.session_page, name="session"),
    path("sessions/<int:pk>/entry/", entry.entry, name="entry"),
    path("sessions/<int:pk>/entry/<slug:slug>/", entry.entry, name="entry-step"),
    path("sessions/<int:pk>/entry/<slug:slug>/save/", entry.save, name="entry-save"),
    path("sessions/<int:pk>/submit/", entry.submit, name="submit"),
    path("sessions/<int:pk>/return/", sessions.return_session, name="return"),
    path("sessions/<int:pk>/cancel/", sessions.cancel, name="cancel"),
    path("sessions/<int:pk>/retry/", sessions.retry, name="retry"),
    path("sessions/<int:pk>/history/", sessions.session_history, name="session-history"),
    path("sessions/<int:pk>/tables.<slug:form>", sessions.export, name="session-export"),
    path("sessions/<int:pk>/run/", intake.run, name="run"),
    path("sessions/<int:pk>/run/leave/", intake.leave_run, name="run-leave"),
    path("sessions/<int:pk>/import/", imports.upload, name="import"),
    path("sessions/<int:pk>/import/workbook/", imports.workbook, name="workbook"),
    path("sessions/<int:pk>/import/<int:item>/", imports.import_file, name="import-file"),
    path("sessions/<int:pk>/files/<int:item>/", imports.attachment_file, name="attachment"),
    path("standards/<int:pk>/dependants/", tracing.dependants, name="dependants"),
    path("studies/<int:pk>/", tracing.study_page, name="study"),
    path("templates/", templates.template_list, name="termtemplates"),
    path("templates/new/", templates.edit_template, name="termtemplate-new"),
    path("templates/<int:pk>/", templates.edit_template, name="termtemplate"),
    path("templates/<int:pk>/remove/", templates.remove_template, name="termtemplate-remove"),
]

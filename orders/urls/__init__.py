from orders.urls import counter, handing_back, managing, reviewing

urlpatterns = [*counter.urlpatterns, *reviewing.urlpatterns, *handing_back.urlpatterns, *managing.urlpatterns]

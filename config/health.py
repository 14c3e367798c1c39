"""What a load balancer and a monitor ask."""

from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from audit.selectors import health


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """200 while requests can be served. With `?strict`, only while the background work is sound too."""
    checks = health.checks(now=timezone.now())
    if checks["store"] != health.OK:
        status = "down"
    else:
        status = health.OK if set(checks.values()) == {health.OK} else "degraded"
    failed = status == "down" or (status == "degraded" and "strict" in request.GET)
    return JsonResponse({"status": status, **checks}, status=503 if failed else 200)

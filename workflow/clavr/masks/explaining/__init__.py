"""Why a pixel got its class. No mask imports this, so new wording makes no product stale."""

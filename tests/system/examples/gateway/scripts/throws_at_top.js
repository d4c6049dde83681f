function handle(payload) {}
throw new Error("not configured");

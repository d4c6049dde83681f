function handle(payload) {
    throw {toString: function () { throw this; }};
}

// Cases that expect-compile-error must reject.

#ifdef CASE_COMPILES
// error: the sentence
static_assert(true, "the sentence");
#endif

#ifdef CASE_SECOND_ERROR
// error: the sentence
static_assert(false, "something else");
static_assert(false, "the sentence");
#endif

#ifdef CASE_NO_SENTENCE
static_assert(false, "the sentence");
#endif

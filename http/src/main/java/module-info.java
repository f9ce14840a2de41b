/** OkHttp and Retrofit calls that suspend. */
@SuppressWarnings({"requires-transitive-automatic", "requires-automatic"}) // Retrofit has a name but no descriptor.
module dev.fermata.http {
    requires transitive dev.fermata;
    requires transitive okhttp3;
    requires transitive retrofit2;

    exports dev.fermata.http;
}

#include "live/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

enum { TOKEN_BYTES = 16, TOKEN_LENGTH = 2 * TOKEN_BYTES, MAX_CONNECTIONS = 128, STRANGER_SECONDS = 10 };

struct Server {
    int socket; // until the daemon takes it
    struct MHD_Daemon *daemon;
    char token[TOKEN_LENGTH + 1], address[TOKEN_LENGTH + 32];
    Handler *handler;
    void *user;
};

static const char *const HEADERS[][2] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"},
    {"Referrer-Policy", "no-referrer"},
    {"X-Content-Type-Options", "nosniff"},
};

// Any port will do, since a forwarded one need not be ours.
static bool is_loopback(const char *host) {
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t k = 0; host && k < COUNT_OF(names); k++) {
        const char *name = names[k], *rest = host;
        while (*name && *name == text_lower(*rest))
            name++, rest++;
        if (!*name && (!*rest || (*rest == ':' && !rest[1 + strspn(rest + 1, "0123456789")])))
            return true;
    }
    return false;
}

// What follows the token, or NULL. It takes as long however much of a wrong one is right.
static const char *after_token(const Server *server, const char *url) {
    if (*url++ != '/' || strcspn(url, "/") != TOKEN_LENGTH)
        return NULL;
    int difference = 0;
    for (int k = 0; k < TOKEN_LENGTH; k++)
        difference |= url[k] ^ server->token[k];
    return difference ? NULL : url + TOKEN_LENGTH;
}

void reply_with_text(Reply *reply, unsigned status, const char *text) {
    reply->status = status;
    reply->type = "text/plain; charset=utf-8";
    buffer_printf(&reply->body, "%s\n", text);
}

const char *request_parameter(Request *request, const char *name) {
    return MHD_lookup_connection_value(request, MHD_GET_ARGUMENT_KIND, name);
}

static enum MHD_Result send_reply(Request *request, Reply *reply) {
    struct MHD_Response *response =
        MHD_create_response_from_buffer(reply->body.length, reply->body.data, MHD_RESPMEM_MUST_COPY);
    bool ok = response && !reply->body.failed && !reply->header.failed &&
              MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type) &&
              (!reply->header_name || MHD_add_response_header(response, reply->header_name, reply->header.data));
    for (size_t k = 0; ok && k < COUNT_OF(HEADERS); k++)
        ok = MHD_add_response_header(response, HEADERS[k][0], HEADERS[k][1]);
    ok = ok && MHD_queue_response(request, reply->status, response);
    if (response)
        MHD_destroy_response(response);
    buffer_free(&reply->body);
    buffer_free(&reply->header);
    return ok ? MHD_YES : MHD_NO;
}

// The parameters' types are libmicrohttpd's.
static enum MHD_Result answer(void *user, Request *request, const char *url, const char *method, const char *version,
                              const char *upload, size_t *upload_size, void **seen_before) {
    (void)version, (void)upload;
    const Server *server = user;
    const char *path = after_token(server, url);
    Reply reply = {0};
    if (!path || !is_loopback(MHD_lookup_connection_value(request, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST))) {
        reply_with_text(&reply, MHD_HTTP_FORBIDDEN, "Open the whole address that orrery printed.");
    } else if (strcmp(method, MHD_HTTP_METHOD_GET) != 0) {
        reply_with_text(&reply, MHD_HTTP_METHOD_NOT_ALLOWED, "The preview only shows; it changes nothing.");
        reply.header_name = MHD_HTTP_HEADER_ALLOW;
        buffer_add(&reply.header, MHD_HTTP_METHOD_GET);
    } else if (!*seen_before || *upload_size) {
        // A reply to the first call, which comes before any body, would close the connection.
        *seen_before = request;
        *upload_size = 0;
        return MHD_YES;
    } else if (!*path) {
        reply_with_text(&reply, MHD_HTTP_FOUND, "The address ends in a slash.");
        reply.header_name = MHD_HTTP_HEADER_LOCATION;
        buffer_printf(&reply.header, "/%s/", server->token);
    } else {
        MHD_set_connection_option(request, MHD_CONNECTION_OPTION_TIMEOUT, 0U); // a frame may take any time
        server->handler(server->user, path + 1, request, &reply);
    }
    return send_reply(request, &reply);
}

static bool make_token(Server *server, Report *report) {
    unsigned char bytes[TOKEN_BYTES];
    if (getentropy(bytes, sizeof bytes) != 0)
        return report_failure(report, "cannot get random bytes for the address: %s", strerror(errno));
    for (int k = 0; k < TOKEN_BYTES; k++)
        snprintf(server->token + 2 * k, 3, "%02x", bytes[k]);
    return true;
}

// Ours rather than libmicrohttpd's, which would not say why it failed.
static bool open_socket(Server *server, int port, Report *report) {
    struct sockaddr_in address = {AF_INET, htons((uint16_t)port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    server->socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (server->socket < 0 || setsockopt(server->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(server->socket, (struct sockaddr *)&address, length) != 0 || listen(server->socket, SOMAXCONN) != 0 ||
        getsockname(server->socket, (struct sockaddr *)&address, &length) != 0)
        return report_failure(report, "cannot listen on port %d: %s", port, strerror(errno));
    snprintf(server->address, sizeof server->address, "http://127.0.0.1:%d/%s/", ntohs(address.sin_port),
             server->token);
    return true;
}

Server *server_create(int port, Report *report) {
    Server *server = allocate(1, sizeof *server, report);
    if (!server)
        return NULL;
    server->socket = -1;
    if (make_token(server, report) && open_socket(server, port, report))
        return server;
    server_destroy(server);
    return NULL;
}

bool server_start(Server *server, Handler *handler, void *user, Report *report) {
    server->handler = handler;
    server->user = user;
    unsigned flags = MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL | MHD_USE_ITC;
    server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, answer, server, MHD_OPTION_LISTEN_SOCKET, server->socket,
                                      MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
                                      MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)STRANGER_SECONDS, MHD_OPTION_END);
    return server->daemon || report_failure(report, "cannot start the live preview's server");
}

void server_destroy(Server *server) {
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    else if (server->socket >= 0)
        close(server->socket);
    free(server);
}

const char *server_address(const Server *server) {
    return server->address;
}

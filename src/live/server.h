// HTTP on loopback, for whoever knows the address. Other users share a cluster's login node, so the address carries a
// random token; and a web page can point its own name at loopback, so the Host must be loopback's.
#pragma once

#include "base/report.h"

typedef struct Server Server;
typedef struct MHD_Connection Request;

// Starts zeroed; the server frees the buffers.
typedef struct {
    unsigned status;
    const char *type;
    Buffer body;
    const char *header_name; // one more header, or NULL
    Buffer header;
} Reply;

// Gets the GET requests that pass the guards, each on a thread of its own. `path` is what follows the token's slash.
typedef void Handler(void *user, const char *path, Request *request, Reply *reply);

// Takes the port, or any that is free for 0. Requests wait until server_start.
Server *server_create(int port, Report *report);
bool server_start(Server *server, Handler *handler, void *user, Report *report);

// Waits for the handlers to return.
void server_destroy(Server *server);

const char *server_address(const Server *server);

// NULL where it is not given.
const char *request_parameter(Request *request, const char *name);

void reply_with_text(Reply *reply, unsigned status, const char *text);

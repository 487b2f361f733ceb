// What the page may ask for. The routes are private to the page, which is built into the same program:
//
//   state?known=REVISION                    the movie and its messages, once they differ from that revision
//   picture?frame=N[&view=...][&coarse=W]   the finished frame, or a quick one up to W pixels wide
//   keys?frame=N[&view=...]                 the camera as YAML
//
// The last two answer 409 where a newer request took their place, and 422 with messages where the work failed.
#pragma once

#include "live/server.h"

// Its user is the PreviewSession.
Handler routes_answer;

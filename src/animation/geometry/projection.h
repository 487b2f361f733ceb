// Where points of the world fall in a camera's picture.
#pragma once

#include "scene/scene.h"

// In parts of the picture's width and height, from its top left. False for a point that is not before the camera.
bool camera_project(const Camera *camera, double aspect, Vec3 point, double *x, double *y);

// The least length that one pixel covers anywhere in a ball, in a picture so many pixels high. It is 0 where a camera
// with perspective is inside the ball.
double camera_pixel_size(const Camera *camera, int height, Vec3 middle, double radius);

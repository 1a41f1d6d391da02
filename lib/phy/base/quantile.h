#pragma once

/* The value that a `share` of the `count` values lie below, from 0 to 1. It reorders them. */
float ltea_quantile(float *values, int count, double share);

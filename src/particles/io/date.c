#include "particles/io/date.h"

#include <math.h>
#include <time.h>

#include "base/number.h"

static bool take_one_of(Token *rest, const char *marks) {
    bool found = rest->at < rest->end && *rest->at && strchr(marks, *rest->at);
    rest->at += found;
    return found;
}

// Takes one of the `leads`, if there are any, and then a number of so many digits, up to `max`.
static bool take_part(Token *rest, const char *leads, int min_digits, int max_digits, int max, int *value) {
    Token after = *rest;
    if (*leads && !take_one_of(&after, leads))
        return false;
    int digits = 0, whole = 0;
    for (; digits < max_digits && after.at < after.end && is_digit(*after.at); digits++)
        whole = 10 * whole + *after.at++ - '0';
    if (digits < min_digits || whole > max)
        return false;
    *value = whole;
    *rest = after;
    return true;
}

// In English, in full or by its first three letters or more.
static bool take_month_name(Token *rest, int *month) {
    static const char *const names[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};
    char word[16] = {0};
    size_t length = 0;
    for (; length + 1 < sizeof word && rest->at < rest->end && is_letter(*rest->at); length++)
        word[length] = text_lower(*rest->at++);
    take_one_of(rest, ".");
    for (*month = 1; *month <= 12; ++*month)
        if (length >= 3 && strncmp(word, names[*month - 1], length) == 0)
            return true;
    return false;
}

static bool take_day(Token *rest, DateOrder order, struct tm *date) {
    int *year = &date->tm_year, *month = &date->tm_mon, *day = &date->tm_mday;
    if (take_part(rest, "", 4, 4, 9999, year))
        return take_part(rest, "-/.", 1, 2, 12, month) && take_part(rest, "-/.", 1, 2, 31, day);
    if (!take_part(rest, "", 1, 2, 31, day)) {
        if (!take_month_name(rest, month) || !take_part(rest, " ", 1, 2, 31, day))
            return false;
        take_one_of(rest, ",");
        return take_part(rest, " ", 4, 4, 9999, year);
    }
    bool dotted = token_starts_with(*rest, "."); // which is never written month first
    if (!take_part(rest, "-/.", 1, 2, 31, month))
        return take_one_of(rest, " -/") && take_month_name(rest, month) && take_part(rest, " -/", 4, 4, 9999, year);
    if (!dotted && order == DATE_MONTH_FIRST) {
        int first = *day;
        *day = *month;
        *month = first;
    }
    return (dotted || order != DATE_ORDER_UNKNOWN) && *day > 0 && *month > 0 && *month <= 12 &&
           take_part(rest, "-/.", 4, 4, 9999, year);
}

static void take_half_of_day(Token *rest, int *hour) {
    Token half = token_trim(*rest);
    if (token_is_one_of(half, "am pm") && *hour <= 12) {
        *hour = *hour % 12 + (token_is(half, "pm") ? 12 : 0);
        rest->at = rest->end;
    }
}

bool date_parse(Token field, DateOrder order, double *seconds) {
    struct tm date = {0};
    if (!take_day(&field, order, &date) ||
        (take_part(&field, "T ", 1, 2, 24, &date.tm_hour) && !take_part(&field, ":", 2, 2, 59, &date.tm_min)))
        return false;
    double fraction = 0;
    if (take_part(&field, ":", 2, 2, 60, &date.tm_sec) && token_starts_with(field, "."))
        field.at = number_parse(field.at, field.end, &fraction);
    if (!field.at)
        return false;
    take_half_of_day(&field, &date.tm_hour);
    int east = token_starts_with(field, "-") ? -1 : 1, hours = 0, minutes = 0;
    if (take_part(&field, "+-", 2, 2, 24, &hours))
        take_part(&field, token_starts_with(field, ":") ? ":" : "", 2, 2, 59, &minutes);
    date.tm_year -= 1900;
    date.tm_mon -= 1;
    *seconds = (double)timegm(&date) + fraction - east * (hours * 3600 + minutes * 60);
    return isfinite(*seconds) && (field.at == field.end || token_is(field, "Z"));
}

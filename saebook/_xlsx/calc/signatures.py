"""The functions that saebook computes, and what each expects. Any other function is reported, never guessed at.

One letter per parameter; the letters after "|" repeat.

    n  one number         t  one text          v  one value of any type
    r  a range, or one value                   a  an array: operators inside it work element by element
    p  passed on as the result, as the branches of IF are

Where a range meets n, t or v, a plain formula takes the cell in its own row or column (implicit intersection), and
an array formula applies the function to every element.
"""

from functools import cache

_BY_SIGNATURE = {
    "": "FALSE NA NOW PI RAND TODAY TRUE",
    "|n": """
        ABS ACOS ACOSH ASIN ASINH ATAN ATAN2 ATANH BINOM.DIST BINOMDIST CEILING CEILING.MATH CEILING.PRECISE CHAR
        CHISQ.DIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT COMBIN CONFIDENCE.NORM CONFIDENCE.T COS COSH CUMIPMT CUMPRINC
        DATE DAY DAYS DAYS360 DB DDB DEGREES DOLLAR EDATE EFFECT EOMONTH ERF ERFC EVEN EXP EXPON.DIST F.DIST F.DIST.RT
        F.INV F.INV.RT FACT FISHER FISHERINV FIXED FLOOR FLOOR.MATH FLOOR.PRECISE FV GAMMA GAMMA.DIST GAMMA.INV GAMMALN
        BETA.DIST BETA.INV HOUR INT IPMT ISEVEN ISODD ISOWEEKNUM LN LOG LOG10 LOGNORM.DIST LOGNORM.INV MINUTE MOD MONTH
        MROUND NOMINAL NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV NPER ODD PDURATION
        PERMUT PMT POISSON POISSON.DIST POWER PPMT PV QUOTIENT RADIANS RANDBETWEEN RATE ROUND ROUNDDOWN ROUNDUP RRI
        SECOND SEQUENCE SIGN SIN SINH SLN SQRT STANDARDIZE SYD T.DIST T.DIST.2T T.DIST.RT T.INV T.INV.2T TAN TANH TIME
        TRUNC UNICHAR WEEKDAY WEEKNUM WEIBULL WEIBULL.DIST YEAR YEARFRAC TINV TDIST CONFIDENCE FDIST FINV CHIDIST CHIINV
        GAMMADIST GAMMAINV EXPONDIST LOGINV BETAINV
        """,
    "|t": "CLEAN CODE CONCATENATE DATEVALUE EXACT LEN LOWER NUMBERVALUE PROPER TIMEVALUE TRIM UNICODE UPPER",
    "|v": "ERROR.TYPE HYPERLINK ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT N NOT T VALUE",
    "t|n": "LEFT MID REPT RIGHT",
    "tt|n": "FIND SEARCH TEXTAFTER TEXTBEFORE",
    "tnnt": "REPLACE",
    "tttn": "SUBSTITUTE",
    "vt": "TEXT",
    "tv": "INDIRECT",
    "nnt": "DATEDIF",
    "ntt": "CONVERT",
    "nnnvt": "ADDRESS",
    "|r": """
        AND AVEDEV AVERAGE AVERAGEA COLUMN COLUMNS CONCAT COUNT COUNTA COUNTBLANK DAVERAGE DCOUNT DCOUNTA DEVSQ DGET
        DMAX DMIN DSUM GEOMEAN HARMEAN KURT MAX MAXA MEDIAN MIN MINA OR PRODUCT ROW ROWS SKEW STDEV STDEV.P
        STDEV.S STDEVA STDEVP SUM SUMSQ VAR VAR.P VAR.S VARP XOR
        """,
    "|a": """
        CORREL COVAR COVARIANCE.P COVARIANCE.S FILTER FREQUENCY GROWTH HSTACK INTERCEPT LET LINEST LOGEST MDETERM
        MINVERSE MMULT MODE MODE.SNGL PEARSON RSQ SLOPE SORT SORTBY STEYX SUMPRODUCT SUMX2MY2 SUMX2PY2 SUMXMY2 TRANSPOSE
        TREND UNIQUE VSTACK CHOOSECOLS CHOOSEROWS DROP TAKE TOCOL TOROW XIRR
        """,
    "r|n": """
        LARGE OFFSET PERCENTILE PERCENTILE.EXC PERCENTILE.INC PERCENTRANK PERCENTRANK.INC QUARTILE QUARTILE.EXC
        QUARTILE.INC SMALL TRIMMEAN
        """,
    "a|n": "INDEX IRR MIRR",
    "n|r": "NPV SUBTOTAL",
    "n|a": "FORECAST FORECAST.LINEAR XNPV",
    "nrn": "RANK RANK.AVG RANK.EQ",
    "nnr": "NETWORKDAYS WORKDAY",
    "nnan": "AGGREGATE",
    "aann": "T.TEST TTEST",
    "tv|r": "TEXTJOIN",
    "tr": "CELL",
    "vrnv": "HLOOKUP VLOOKUP",
    "vrn": "MATCH",
    "vaa": "LOOKUP",
    "vann": "XMATCH",
    "vaavnn": "XLOOKUP",
    "rvr": "AVERAGEIF COUNTIF SUMIF",
    "|rv": "COUNTIFS",
    "r|rv": "AVERAGEIFS MAXIFS MINIFS SUMIFS",
    "v|p": "IF",
    "n|p": "CHOOSE",
    "vv": "IFERROR IFNA",
    "|vp": "IFS",
    "v|v": "SWITCH",
}
SIGNATURES = {name: signature for signature, names in _BY_SIGNATURE.items() for name in names.split()}


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


GIVES_ARRAY = _names("""
    CHOOSECOLS CHOOSEROWS DROP FILTER FREQUENCY GROWTH HSTACK LET LINEST LOGEST MINVERSE MMULT SEQUENCE SORT SORTBY TAKE
    TOCOL TOROW TRANSPOSE TREND UNIQUE VSTACK
    """)
GIVES_RANGE = _names("INDEX INDIRECT OFFSET XLOOKUP")
GIVES_TEXT = _names("""
    CLEAN CONCAT CONCATENATE DOLLAR FIXED LEFT LOWER MID PROPER REPLACE RIGHT SUBSTITUTE T TEXT TEXTAFTER TEXTBEFORE
    TEXTJOIN TRIM UPPER
    """)
CONDITIONAL_SUMS = _names("AVERAGEIF AVERAGEIFS COUNTIF COUNTIFS MAXIFS MINIFS SUMIF SUMIFS")
VOLATILE = _names("NOW RAND RANDBETWEEN TODAY")
# Their time or memory is not bounded by the ranges that they name.
UNBOUNDED = GIVES_ARRAY | _names("COMBIN FACT INDIRECT NETWORKDAYS OFFSET PERMUT REPT SEARCH WORKDAY")
# Excel recognises these in a file only after the prefix _xlfn.
_NEWER = _names("""
    AGGREGATE CHOOSECOLS CHOOSEROWS CONCAT DAYS DROP GAMMA HSTACK IFNA IFS ISOWEEKNUM LET MAXIFS MINIFS NUMBERVALUE
    PDURATION RRI SEQUENCE SORTBY SWITCH TAKE TEXTAFTER TEXTBEFORE TEXTJOIN TOCOL TOROW UNICHAR UNICODE UNIQUE VSTACK
    XLOOKUP XMATCH XOR
    """)


@cache
def parameters(name: str, count: int) -> str:
    """The letter of each of a function's first `count` parameters."""
    fixed, _, repeated = SIGNATURES.get(name, "|r").partition("|")
    return (fixed + (repeated or "v") * count)[:count]


def stored_name(name: str) -> str:
    """A function's name as the file spells it."""
    if name in {"FILTER", "SORT"}:
        return f"_xlfn._xlws.{name}"
    dotted = "." in name and name in SIGNATURES and name != "ERROR.TYPE"
    return f"_xlfn.{name}" if dotted or name in _NEWER else name

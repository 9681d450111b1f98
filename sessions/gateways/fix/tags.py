"""The tags that are read or written. From 541 up they are borrowed from later FIX, or are Nasdaq's own."""

from enum import IntEnum


class Tag(IntEnum):
    Account = 1
    AvgPx = 6
    BeginSeqNo = 7
    BeginString = 8
    ClOrdID = 11
    CumQty = 14
    EndSeqNo = 16
    ExecID = 17
    ExecInst = 18
    ExecTransType = 20
    HandlInst = 21
    LastMkt = 30
    LastPx = 31
    LastShares = 32
    MsgSeqNum = 34
    MsgType = 35
    NewSeqNo = 36
    OrderID = 37
    OrderQty = 38
    OrdStatus = 39
    OrdType = 40
    OrigClOrdID = 41
    PossDupFlag = 43
    Price = 44
    RefSeqNum = 45
    Rule80A = 47
    SenderCompID = 49
    SendingTime = 52
    Side = 54
    Symbol = 55
    TargetCompID = 56
    Text = 58
    TimeInForce = 59
    TransactTime = 60
    SymbolSfx = 65
    ExecBroker = 76
    OpenClose = 77
    EncryptMethod = 98
    StopPx = 99
    CxlRejReason = 102
    OrdRejReason = 103
    HeartBtInt = 108
    MinQty = 110
    MaxFloor = 111
    TestReqID = 112
    LocateReqd = 114
    OrigSendingTime = 122
    GapFillFlag = 123
    ExpireTime = 126
    ResetSeqNumFlag = 141
    ExecType = 150
    LeavesQty = 151
    CashOrderQty = 152
    SecurityType = 167
    EffectiveTime = 168
    MaturityMonthYear = 200
    PutOrCall = 201
    StrikePrice = 202
    CustomerOrFirm = 204
    MaturityDay = 205
    MaxShow = 210
    PegDifference = 211
    RefTagID = 371
    RefMsgType = 372
    SessionRejectReason = 373
    ExecRestatementReason = 378
    BusinessRejectReason = 380
    DiscretionInst = 388
    DiscretionOffset = 389
    ExpireDate = 432
    CxlRejResponseTo = 434
    MultiLegReportingType = 442
    MaturityDate = 541
    CrossID = 548
    CrossType = 549
    CrossPrioritization = 550
    NoSides = 552
    NoLegs = 555
    LegPositionEffect = 564
    LegSymbol = 600
    LegCFICode = 608
    LegMaturityDate = 611
    LegStrikePrice = 612
    LegRatioQty = 623
    LegSide = 624
    LegRefID = 654
    DisplayRange = 8020
    Display = 9140
    CrossTradeFlag = 9355
    ShownPeg = 9391
    ShownPrice = 9392
    ShownOffset = 9396
    LiquidityFlag = 9882
    RejectDetail = 22204

    @property
    def label(self) -> str:
        return f"{self.name}({self.value})"


# These belong to a message, and say nothing of the order in it.
ENVELOPE = frozenset(
    (
        Tag.BeginString,
        Tag.MsgType,
        Tag.MsgSeqNum,
        Tag.SenderCompID,
        Tag.TargetCompID,
        Tag.SendingTime,
        Tag.OrigSendingTime,
        Tag.PossDupFlag,
        Tag.Text,
    )
)

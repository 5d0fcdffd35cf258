% Changeovers: between two activities, a resource needs working time that depends on their families.
%
% Reads    changesOver(P), kind(X,P,F): on pool P, X has the families F, switch(P,F,F',Time),
%          leftWith(P,F), idleSince(P,Time), expects(P,F): what the past leaves on P, present(Now),
%          shift(P,K,From,Off): its K-th working stretch begins at From, after Off of time off in all,
%          restTotal(P,Time): its rests in one gap may add up to that, opensAt(X,P,Time), restBorder(R,Time)
% Derives  changeTime(X,P,Time): the changeover of P before X

sequenced(P) :- changesOver(P).

% Each activity follows the one before it, or else what the past has left.
{ next(X,Y,P) : leads(S,Y,P), span(S,X,_,_), serves(X,P) } 1 :- changesOver(P), serves(Y,P).
:- kind(X,P,_), 2 #count { Y : next(X,Y,P) }.
succeeds(Y,P) :- next(_,Y,P).
opener(Y,P)   :- changesOver(P), serves(Y,P), not succeeds(Y,P).
:- opener(Y,P), leads(S,Y,P), span(S,X,_,_), serves(X,P).

does(X,P,F)  :- serves(X,P), kind(X,P,F).
does(X,P,F)  :- serves(X,P), mates(X,Y,P), kind(Y,P,F).
finds(Y,P,F) :- next(X,Y,P), does(X,P,F).
finds(Y,P,F) :- opener(Y,P), leftWith(P,F).

% Between batches, it is the longest that any two of their members ask for.
callsFor(Y,P,Time)   :- finds(Y,P,F), does(Y,P,F'), switch(P,F,F',Time).
changeTime(Y,P,Time) :- callsFor(Y,P,Time), not callsFor(Y,P,Time') : switch(P,_,_,Time'), Time' > Time.
changing(Y,P)        :- callsFor(Y,P,_).

% Its gap opens when nothing occupies the resource any more. Only what was expected can have begun before now.
unexpected(Y,P)   :- opener(Y,P), does(Y,P,F), not expects(P,F).
opensAt(Y,P,Time) :- opener(Y,P), idleSince(P,Time).
opensAt(Y,P,Now)  :- unexpected(Y,P), present(Now).
lag(origin,Time,ready(Y,P)) :- changing(Y,P), opensAt(Y,P,Time).
lag(E,D,ready(Y,P))         :- changing(Y,P), leads(S,Y,P), span(S,_,E,D).

% Each rest that lies in the gap takes its whole length out of it.
passed(R,Y) :- restOf(R,P,_), restsBefore(R,S), leads(S,Y,P).
passed(R,Y) :- restOf(R,P,_), restEndsBy(R,Time), opensAt(Y,P,Time).
inGap(R,Y)  :- restOf(R,P,_), restsBefore(R,S), span(S,Y,_,_), changing(Y,P), not passed(R,Y).
loses(Y,P,0)    :- changing(Y,P).
loses(Y,P,Time) :- changing(Y,P), restTotal(P,Time), Time <= #sum { Length,R : inGap(R,Y), restOf(R,P,Length) }.

lag(ready(Y,P),Time+Lost,start(Y))             :- callsFor(Y,P,Time), loses(Y,P,Lost), not timetable(P,_).
lag(readyClock(Y,P),Time+Lost,startClock(Y,P)) :- callsFor(Y,P,Time), loses(Y,P,Lost), timetable(P,_).

% With a timetable, both ends of the gap are read off a clock that stands still in time off.
mayReach(Y,P,K,From,Off) :- kind(Y,P,_), shift(P,K,From,Off), window(start(Y),_,Last), From <= Last.
watched(Y,From)          :- mayReach(Y,_,_,From,_).
lag(startClock(Y,P),Off,start(Y)) :- changing(Y,P), mayReach(Y,P,_,From,Off), startsFrom(Y,From).

{ readyFrom(Y,P,K) } :- changing(Y,P), mayReach(Y,P,K,From,_), startsFrom(Y,From), K > 0.
:- readyFrom(Y,P,K), K > 1, not readyFrom(Y,P,K-1).
lag(origin,From,ready(Y,P))          :- readyFrom(Y,P,K), shift(P,K,From,_).
lag(ready(Y,P),-Off,readyClock(Y,P)) :- changing(Y,P), mayReach(Y,P,K,_,Off), not readyFrom(Y,P,K+1).

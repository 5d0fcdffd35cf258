% Rests: on each day on which a resource works, nothing occupies it for some time within a window.
%
% Reads    restOf(R,P,Length): pool P may be owed the rest R, whose window is that of the point start(rest(R)),
%          restDay(R,From,To): work in that time calls for it, restIsDue(R): earlier work has done so,
%          inTurn(R,Rule), atOnce(Rule,Most), present(Now), restBorder(R,Time): it matters whether R ends by then
% Derives  resting(R), restsBefore(R,S), restEndsBy(R,Time)

resting(R) :- restIsDue(R).
resting(R) :- restOf(R,P,_), restDay(R,From,To), engages(X,P), meets(X,From,To).

% A rest lies before or after each span that occupies its resource.
span(rest(R),rest(R),start(rest(R)),Length) :- restOf(R,_,Length).
{ restsBefore(R,S) } :- resting(R), restOf(R,P,_), occupies(S,P).
lag(start(rest(R)),Length,start(X)) :- restsBefore(R,S), restOf(R,_,Length), span(S,X,_,_).
lag(E,D,start(rest(R))) :- resting(R), restOf(R,P,_), occupies(S,P), not restsBefore(R,S), span(S,_,E,D).

{ restEndsBy(R,Time) } :- resting(R), restBorder(R,Time).
lag(start(rest(R)),Length-Time,origin) :- restEndsBy(R,Time), restOf(R,_,Length).

% Only so many rest at once. Rests that are over by now no longer count.
capacity(turns(Rule),Most) :- atOnce(Rule,Most).
load(rest(R),turns(Rule),0,1) :- resting(R), inTurn(R,Rule), present(Now), not restEndsBy(R,Now).

% Breaks: nobody works in their time off.
%
% Reads    timetable(P,C), gap(C,K,From,To): the K-th time off of timetable C, works(X,N)
% Derives  follows(X,C): X must keep to timetable C

follows(X,C) :- works(X,N), uses(X,N,P,1), timetable(P,C).
follows(X,C) :- works(X,N), fire(X), candidate(X,N,P), timetable(P,C), timetable(P',C) : candidate(X,N,P').

% An activity that takes time lies wholly before or wholly after each gap that it could touch.
touches(X,C,K) :- works(X,N), candidate(X,N,P), timetable(P,C), gap(C,K,From,To),
                  not fixed(X,0), not pausable(X),
                  window(start(X),First,_), First < To, ends(X,E,D), window(E,_,Last), From < Last+D.
avoids(X,C) :- follows(X,C), not lasts(X,0).

{ behind(X,C,K) } :- touches(X,C,K), avoids(X,C).
:- behind(X,C,K), touches(X,C,K-1), not behind(X,C,K-1).

lag(origin,To,start(X)) :- behind(X,C,K), gap(C,K,_,To).
lag(E,D-From,origin)    :- touches(X,C,K), avoids(X,C), not behind(X,C,K), gap(C,K,From,_), ends(X,E,D).

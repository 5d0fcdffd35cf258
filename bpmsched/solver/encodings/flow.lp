% Control flow: which steps of each case fire, and in which order.
%
% Reads    the unfolded nets: inPlace/3, outPlace/3, earlyPlace/3, merges/2, activity/2,
%          activityDuration/3, tokenAt/4, goalPlace/2, restPlace/2, bpInstance/2;
%          task(X,T,B,I): X numbers transition T in case I of process B;
%          certain(X), impossible(X), varies(X), overridden(X,D), last(X), timeStep(G)
% Derives  fire(X), ends(X,Point,Offset): X ends Offset after the time point,
%          lag(A,D,B): time point A plus D is at most time point B

input(X,(P,B,I))  :- task(X,T,B,I), inPlace(P,T,B).
output(X,(P,B,I)) :- task(X,T,B,I), outPlace(P,T,B).
early(X,(P,B,I))  :- task(X,T,B,I), earlyPlace(P,T,B).
initial((P,B,I))  :- tokenAt(P,B,I,_).
mayStay((P,B,I))  :- restPlace(P,B), bpInstance(B,I).
mayStay((P,B,I))  :- goalPlace(P,B), bpInstance(B,I).
merging(X)        :- task(X,T,B,_), merges(T,B).
work(X)           :- task(X,T,B,_), activity(T,B).
caseOf(X,(B,I))   :- task(X,_,B,I).

{ fire(X) } :- task(X,_,_,_), not certain(X).
fire(X) :- certain(X).
:- fire(X), impossible(X).

marked(P) :- initial(P).
marked(P) :- output(X,P), fire(X).

% A step needs a token on all its inputs. A merging one needs one on any.
:- fire(X), input(X,P), not marked(P), not merging(X).
:- fire(X), merging(X), not marked(P) : input(X,P).

% No place gets two tokens, and no token is taken twice.
:- output(_,P), 2 #count { X : output(X,P), fire(X); start : initial(P) }.
:- input(_,P), 2 #count { X : input(X,P), fire(X) }.

% Each case reaches its goal, and leaves nothing else behind.
:- goalPlace(P,B), bpInstance(B,I), not marked((P,B,I)).
:- marked(P), not mayStay(P), not fire(X) : input(X,P).

% A fixed duration needs no time point of its own for the end.
timed(X)        :- task(X,T,B,_), activityDuration(T,B,_).
fixed(X,D/G)    :- task(X,T,B,_), activityDuration(T,B,D), timeStep(G), not varies(X), not overridden(X,_).
fixed(X,D)      :- overridden(X,D).
fixed(X,0)      :- task(X,_,_,_), not timed(X).
ends(X,start(X),D) :- fixed(X,D).
ends(X,end(X),0)   :- varies(X).

% A step starts once its tokens have arrived. Where options share their time points, options.lp says so.
precedes(X,Y) :- output(X,P), input(Y,P), not early(X,P).
triggers(X,Y) :- early(X,P), input(Y,P).
lag(E,D,start(Y))        :- precedes(X,Y), fire(X), fire(Y), ends(X,E,D), not optionOf(X,_), not optionOf(Y,_).
lag(start(X),0,start(Y)) :- triggers(X,Y), fire(X), fire(Y).

% A case finishes with its last step, and the plan with its last case.
lag(E,D,finish(C))        :- last(X), fire(X), ends(X,E,D), caseOf(X,C).
lag(finish((B,I)),0,makespan) :- bpInstance(B,I).

% Time as a grid, in the order encoding. Its size grows with the horizon, but it propagates best.
%
% Reads    window(Point,First,Last), lag/3, span/4, load/4, capacity/2, stock/2, changes/4, measure/4, base/3
% Derives  after(Point,T): the point is at T or later

after(A,First) :- window(A,First,_).
{ after(A,First+1..Last) } :- window(A,First,Last).
:- after(A,T), window(A,First,_), T > First+1, not after(A,T-1).

% A lag pushes the later point along. Past the end of its window, one step of A says it all.
:- lag(A,D,B), after(A,T), window(B,First,Last), First < T+D, T+D <= Last+1, not after(B,T+D).
:- lag(A,D,B), window(A,First,_), window(B,_,Last), First+D > Last.

% A span is busy at T if it has started and has not ended.
busy(S,T+D-1) :- span(S,X,E,D), after(E,T), window(start(X),First,_), T+D > First, not after(start(X),T+D).
busy(S,T) :- span(S,X,E,D), window(start(X),First,_), window(E,Soonest,_), T = First..Soonest+D-2,
             not after(start(X),T+1).

horizon(H) :- window(makespan,_,H).
lastBusy(T) :- T = #max { H-1 : horizon(H); Last : window(start(rest(_)),_,Last); 0 }.
:- capacity(P,Size), lastBusy(Last), T = 0..Last,
   #sum { Amount,S,Key : load(S,P,Key,Amount), busy(S,T) } > Size.

% No stock is ever negative. What is given at T can be taken at T.
changedAt(X,N,start(X),0) :- change(X,N,Amount), Amount < 0.
changedAt(X,N,E,D)        :- change(X,N,Amount), Amount > 0, ends(X,E,D).
changedBy(X,N,T) :- changedAt(X,N,A,D), window(A,First,_), horizon(H), T = First+D..H, not after(A,T-D+1).
:- stock(P,Level), horizon(H), T = 0..H,
   #sum { -Amount,X,N : changes(X,N,P,Amount), changedBy(X,N,T) } > Level.

penalty(O,(A,From,T),Weight) :- measure(O,A,From,Weight), after(A,T), T > From, not base(O,A,_).
penalty(O,(A,From,T),Weight) :- measure(O,A,From,Weight), base(O,A,B), window(B,First,_), window(A,Soonest,Last),
                                T = First+1..Last-From, not after(B,T), after(A,T+From) : T+From > Soonest.

% Asks for a plan that ends by `time`.
#program deadline(time).
:- after(makespan,time+1).
:- window(makespan,First,_), First > time.

#program base.
